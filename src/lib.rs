//! Operational matrices for fractional calculus, and a solver for tensor Sylvester equations.
//!
//! The method is that of de la Hoz and Muniain, *Numerical approximation of Caputo-type
//! advection-diffusion equations in one and multiple spatial dimensions via shifted Chebyshev
//! polynomials*. The C ABI in `include/chebfrac.h` has the whole library; this is its core.
//! All arrays are column-major.
//!
//! ```
//! // Solve D^0.5 y = -y + f with y(0) = 0, where f is made so that y = t.
//! let n = 16;
//! let matrices = chebfrac::caputo_matrix(n, 0.5, 1.0)?;
//! let mut factors: Vec<f64> = (0..n * n).map(|k| matrices.nodal[k % n + k / n * (n + 1)]).collect();
//! factors.push(1.0);
//! let t = &matrices.t[..n];
//! let mut y: Vec<f64> = t.iter().map(|t| t + 2.0 * (t / std::f64::consts::PI).sqrt()).collect();
//! chebfrac::sylvester_nd_real(&[n, 1], &factors, &mut y)?;
//! assert!(y.iter().zip(t).all(|(y, t)| (y - t).abs() < 1e-13));
//! # Ok::<(), chebfrac::Error>(())
//! ```

mod api;
mod ffi;
mod number;
mod pde;
mod runtime;
mod space;
mod special;
mod sylvester;
#[cfg(test)]
mod testing;
mod time;

pub use api::{Matrices, caputo_matrix, rl_matrix, sylvester_nd, sylvester_nd_real};
pub use num_complex::Complex64;
pub use runtime::{Error, ErrorKind};
