//! The time part of Newton's matrix on one piece.
//!
//! A change Λ of D^α u at the nodes changes u by R Λ. In the basis of R's real Schur vectors, the equations of one time
//! hold only later ones. A 2×2 block is made a rotation, so that its two rows are one complex equation with a *shift* σ.
//! Fields of another order use the same basis, and drop what their R has below the blocks: on a plain piece GMRES
//! makes that good in about three iterations.

use crate::linalg::{Matrix, Pair, Schur, Update, multiply_slab};
use crate::number::{C64, largest};
use crate::pde::line::space::Weak;
use crate::runtime::{Context, Result};
use crate::stepping::Collocation;
use std::ops::Range;
use std::rc::Rc;

/// Two matrices that differ by less than this share have the same basis, as those of two lengths do. Derived.
const SAME: f64 = 1e-13;

pub struct Basis {
    /// The R that it is of, over its largest entry.
    unit: Matrix<f64>,
    /// Like all the matrices here they are transposed, as they act on the rows of an array.
    pub to_basis: Matrix<f64>,
    pub from_basis: Matrix<f64>,
    pub blocks: Vec<Range<usize>>,
}

impl Basis {
    fn new(context: &Context, unit: Matrix<f64>) -> Result<Self> {
        let (Schur { q, t }, n) = (Schur::new(context, &unit)?, unit.rows);
        let (mut turn, mut back, mut blocks) =
            (Matrix::identity(n)?, Matrix::identity(n)?, Vec::new());
        while let Some(k) =
            Some(blocks.last().map_or(0, |block: &Range<usize>| block.end)).filter(|&k| k < n)
        {
            blocks.push(k..k + 1 + usize::from(k + 1 < n && t[(k + 1, k)] != 0.0));
            if blocks[blocks.len() - 1].len() == 2 {
                let [[a, b], [c, d]] =
                    Pair::new(k, |i, j| t[(i, j)].into()).vector.map(|z| [z.re, -z.im]);
                for (i, j, entry, cofactor) in
                    [(0, 0, a, d), (0, 1, b, -b), (1, 0, c, -c), (1, 1, d, a)]
                {
                    (turn[(k + i, k + j)], back[(k + i, k + j)]) =
                        (entry, cofactor / (a * d - b * c));
                }
            }
        }
        let to_basis = back.times(context.isa, &q.transposed()?.data)?.transposed()?;
        Ok(Self {
            unit,
            to_basis,
            from_basis: q.times(context.isa, &turn.data)?.transposed()?,
            blocks,
        })
    }
}

/// Of one field.
pub struct Response {
    pub matrix: Matrix<f64>,
    /// The same in the basis.
    pub triangle: Matrix<f64>,
    /// From D^α u to the highest derivative, if the left side has more to it.
    pub to_rates: Option<Matrix<f64>>,
}

pub struct Shifts {
    pub basis: Rc<Basis>,
    pub fields: Vec<Rc<Response>>,
    /// Whether the basis suits every field.
    pub is_exact: bool,
}

impl Shifts {
    /// `known` is the basis that was last used on this kind of piece.
    pub fn new(
        context: &Context,
        system: &Collocation,
        weak: &Weak,
        known: &mut Option<Rc<Basis>>,
    ) -> Result<Self> {
        let (isa, chains) = (context.isa, &weak.traits.chains);
        let of_chain = |chain| {
            let response = system.response(chain)?;
            let is_bare = chain.weight == 1.0 && chain.links.iter().all(|link| link.weight == 0.0);
            let inverse = (!is_bare).then(|| response.left_inverse(isa)).transpose()?;
            let matrix = inverse.as_ref().map_or_else(
                || response.solution.copy(),
                |it| response.solution.times(isa, &it.data),
            )?;
            Result::Ok((matrix, inverse))
        };
        let highest =
            chains.iter().max_by(|a, b| a.order.total_cmp(&b.order)).expect("there is a field");
        let leading = of_chain(highest)?.0;
        let size = largest(&leading.data).max(f64::MIN_POSITIVE);
        let unit = leading.map(|entry| entry / size)?;
        let is_same = |basis: &Rc<Basis>| {
            basis.unit.data.iter().zip(&unit.data).all(|(a, b)| (a - b).abs() < SAME)
        };
        let basis = known
            .take()
            .filter(is_same)
            .map_or_else(|| Basis::new(context, unit).map(Rc::new), Ok)?;
        *known = Some(basis.clone());

        let mut fields: Vec<Rc<Response>> = Vec::new();
        for chain in chains {
            fields.push(
                match chains
                    .iter()
                    .position(|other| other == chain)
                    .and_then(|first| fields.get(first))
                {
                    Some(same) => same.clone(),
                    None => {
                        let (matrix, inverse) = of_chain(chain)?;
                        let matrix = matrix.transposed()?;
                        let triangle = basis
                            .from_basis
                            .times(isa, &matrix.times(isa, &basis.to_basis.data)?.data)?;
                        Rc::new(Response {
                            matrix,
                            triangle,
                            to_rates: inverse.map(|it| it.transposed()).transpose()?,
                        })
                    }
                },
            );
        }
        Ok(Self {
            basis,
            fields,
            is_exact: chains.iter().all(|chain| chain == highest || chain.is_algebraic()),
        })
    }

    pub fn shift(&self, field: usize, block: &Range<usize>) -> C64 {
        let (triangle, i, j) = (&self.fields[field].triangle, block.start, block.end - 1);
        C64::new(triangle[(i, i)] + triangle[(j, j)], triangle[(i, j)] - triangle[(j, i)]) / 2.0
    }
}

/// Applies to each component, along time, the matrix that it has if any.
pub fn along_time<'a>(
    weak: &Weak,
    values: &Matrix<f64>,
    matrix: impl Fn(usize) -> Option<&'a Matrix<f64>>,
) -> Result<Matrix<f64>> {
    let len = weak.mesh.len();
    let mut result = Matrix::zeros(values.rows, values.columns)?;
    for component in 0..values.columns {
        let (source, target) = (values.column(component), result.column_mut(component));
        match matrix(component / weak.traits.parts) {
            Some(matrix) => multiply_slab(
                weak.mesh.element.isa,
                Update::Assign,
                (source, [len, matrix.rows]),
                (&matrix.data, matrix.rows),
                (target, len),
            ),
            None => target.copy_from_slice(source),
        }
    }
    Ok(result)
}

/// Of an array of so many times: those at the algebraic ends, where D^α u, its rate and u are one unknown.
pub fn end_entries(weak: &Weak, times: usize) -> impl Iterator<Item = usize> {
    weak.algebraic_ends()
        .flat_map(move |column| (0..times).map(move |time| weak.end_entry(times, time, column)))
}

pub fn copy_ends(weak: &Weak, from: &Matrix<f64>, to: &mut Matrix<f64>) {
    end_entries(weak, from.rows / weak.mesh.len())
        .for_each(|entry| to.data[entry] = from.data[entry]);
}
