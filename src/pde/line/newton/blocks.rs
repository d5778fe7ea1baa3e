//! The matrices of the elements, and the places of their unknowns.

use super::jacobian::Jacobian;
use crate::linalg::{Condensed, Matrix};
use crate::number::C64;
use crate::pde::line::space::Weak;
use crate::runtime::simd::Isa;
use crate::runtime::{Context, Result, memory};

/// The unknowns of each element and of the band.
pub struct Numbering {
    isa: Isa,
    pub points: usize,
    /// The component and the node of each unknown of an element, of which so many are inner ones.
    pub unknowns: Vec<(usize, usize)>,
    inner: usize,
    /// For each vertex, the first of its unknowns in the band.
    firsts: Vec<usize>,
    /// The components that are not broken.
    pub joined: Vec<usize>,
    pub band_size: usize,
}

impl Numbering {
    pub fn new(weak: &Weak) -> Result<Self> {
        let (points, count, traits) = (weak.mesh.points(), weak.components(), &weak.traits);
        let joined =
            Vec::from_iter((0..count).filter(|&component| !traits.field(component).is_broken));
        let nodes =
            |component: usize| if joined.contains(&component) { 1..points - 1 } else { 0..points };
        let mut unknowns = Vec::from_iter(
            (0..count).flat_map(|component| nodes(component).map(move |node| (component, node))),
        );
        let inner = unknowns.len();
        unknowns.extend(
            [0, points - 1]
                .into_iter()
                .flat_map(|node| joined.iter().map(move |&component| (component, node))),
        );
        let vertices = weak.mesh.elements() + usize::from(!traits.is_periodic);
        let first = |vertex: usize| {
            (2 * (vertex % vertices)).min(2 * (vertices - vertex % vertices) - 1) * joined.len()
        };
        let firsts = memory::collect((0..weak.mesh.vertices.len()).map(first))?;
        Ok(Self {
            isa: weak.mesh.element.isa,
            points,
            unknowns,
            inner,
            firsts,
            band_size: vertices * joined.len(),
            joined,
        })
    }

    /// Of each outer unknown of an element, with its index there.
    pub fn in_band(&self, element: usize) -> impl Iterator<Item = (usize, usize)> {
        let count = self.joined.len();
        (0..2 * count).map(move |k| (self.inner + k, self.firsts[element + k / count] + k % count))
    }

    /// Of a column of the ends, unless its component is broken.
    pub fn end_in_band(&self, column: usize, components: usize) -> Option<usize> {
        let place = self.joined.iter().position(|&component| component == column % components)?;
        Some(self.firsts[column / components * (self.firsts.len() - 1)] + place)
    }

    pub fn stride(&self) -> usize {
        Condensed::stride(self.isa, self.unknowns.len())
    }
}

/// The matrix of an element, with each column times the size of its component.
pub struct Block {
    /// Of -J, with padded columns, and the largest entry in each row.
    stiffness: Vec<f64>,
    row_sizes: Vec<f64>,
    /// The row, the column and the value of each entry of M.
    masses: Vec<(usize, usize, f64)>,
}

pub fn blocks(
    weak: &Weak,
    mean: &Jacobian,
    sizes: &[f64],
    numbering: &Numbering,
) -> Result<Vec<Block>> {
    let (len, count, Numbering { unknowns, points, .. }) =
        (weak.mesh.len(), weak.components(), numbering);
    // Each "time" has a 1 at one unknown of every element, or at every node of one component.
    let mut units = Matrix::zeros(len * unknowns.len(), count)?;
    for (k, &(component, node)) in unknowns.iter().enumerate() {
        units.column_mut(component)[k * len + node..(k + 1) * len]
            .iter_mut()
            .step_by(*points)
            .for_each(|entry| *entry = -sizes[component]);
    }
    let stiffness = mean.inner_product(weak, Some(units), None)?;
    let units =
        Matrix::from_fn(len * count, count, |i, j| if i / len == j { -sizes[j] } else { 0.0 })?;
    let (masses, stride) = (mean.inner_product(weak, None, Some(&units))?, numbering.stride());

    let mut pairs = Vec::new();
    for slope in &mean.masses {
        let index = |component: usize, node: usize| {
            unknowns.iter().position(|&it| it == (component, node)).expect("each is there")
        };
        pairs.extend((0..*points).map(|node| {
            (
                index(slope.row, node),
                index(slope.column, node),
                node + slope.column * len,
                slope.row,
            )
        }));
    }
    let offsets =
        Vec::from_iter(unknowns.iter().map(|&(component, node)| node + component * stiffness.rows));
    let block = |element: usize| {
        let (mut entries, mut row_sizes) =
            (memory::filled(stride * unknowns.len(), 0.0)?, vec![0.0f64; stride]);
        for (k, column) in entries.chunks_exact_mut(stride).enumerate() {
            let source = &stiffness.data[k * len + element * points..];
            column.iter_mut().zip(&offsets).for_each(|(entry, &offset)| *entry = source[offset]);
            row_sizes.iter_mut().zip(&*column).for_each(|(most, entry)| {
                *most = if entry.abs() > *most { entry.abs() } else { *most }
            });
        }
        let masses = pairs
            .iter()
            .map(|&(i, j, row, column)| (i, j, masses[(row + element * points, column)]))
            .collect();
        Ok(Block { stiffness: entries, row_sizes, masses })
    };
    (0..weak.mesh.elements()).map(block).collect()
}

/// The matrices of all the `blocks` at a shift, and what each of their rows was multiplied by. `inverses` has 1/σ for each component.
pub fn condensed(
    context: &Context,
    blocks: &[Block],
    numbering: &Numbering,
    inverses: &[C64],
    room: Vec<f64>,
) -> Result<(Condensed, Vec<f64>)> {
    let (stride, shape) = (numbering.stride(), [numbering.unknowns.len(), numbering.inner]);
    let mut all_scales = memory::with_capacity(stride * blocks.len())?;
    let matrices = Condensed::new(numbering.isa, room, blocks.len(), shape, |element, entries| {
        let block = &blocks[element];
        all_scales.extend(&block.row_sizes);
        let scales: &mut [f64] = &mut all_scales[element * stride..];
        let masses = || {
            block
                .masses
                .iter()
                .map(|&(i, j, mass)| (i, j, mass * inverses[numbering.unknowns[j].0]))
        };
        masses().for_each(|(i, _, mass)| scales[i] += mass.l1_norm());
        let (inner, outer) = scales.split_at_mut(numbering.inner);
        inner.iter_mut().for_each(|scale| *scale = scale.recip());
        outer.fill(1.0);

        for (column, stiffness) in
            entries.chunks_exact_mut(2 * stride).zip(block.stiffness.chunks_exact(stride))
        {
            column
                .iter_mut()
                .zip(stiffness)
                .zip(&*scales)
                .for_each(|((entry, stiffness), scale)| *entry = stiffness * scale);
        }
        for (i, j, mass) in masses() {
            entries[2 * j * stride + i] += mass.re * scales[i];
            entries[(2 * j + 1) * stride + i] += mass.im * scales[i];
        }
        context.check()
    })?;
    Ok((matrices, all_scales))
}
