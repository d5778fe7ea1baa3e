//! Solves D^0.5 y = -y + f from y(0) = 0, with f made so that y = t.

fn main() -> Result<(), chebfrac::Error> {
    let n = 32;
    let matrices = chebfrac::caputo_matrix(n, 0.5, 1.0)?;
    // The unknowns are at the n nodes after t = 0. The second factor is the 1×1 matrix of -(-y).
    let columns = matrices.nodal.chunks(n + 1).take(n);
    let factors: Vec<f64> = columns.flat_map(|column| &column[..n]).copied().chain([1.0]).collect();
    let t = &matrices.t[..n];
    let mut y: Vec<f64> = t.iter().map(|t| t + 2.0 * (t / std::f64::consts::PI).sqrt()).collect();
    chebfrac::sylvester_nd_real(&[n, 1], &factors, &mut y)?;

    let error = y.iter().zip(t).map(|(y, t)| (y - t).abs()).fold(0.0, f64::max);
    println!("error {error:.1e}");
    assert!(error < 1e-13);
    Ok(())
}
