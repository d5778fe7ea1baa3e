use super::Dd;
use rug::{Assign, Float, float::Constant};

/// The recurrence below loses up to 2 log2(n) of these bits.
const PRECISION: u32 = 191;

/// cos and sin of 2πk/n, correctly rounded to double-double, with exact symmetries and zeros.
pub struct Circle {
    n: usize,
    /// The cosines over a quarter turn, in steps that divide 2π/n.
    quarter: Vec<Dd>,
}

impl Circle {
    pub fn new(n: usize) -> Self {
        let steps = n >> n.trailing_zeros().min(2);
        let step_cosine = (Float::with_val(PRECISION, Constant::Pi) / (2 * steps as u32)).cos();
        let twice = step_cosine.clone() * 2u32;
        let (mut previous, mut current, mut product) =
            (step_cosine, Float::with_val(PRECISION, 1), Float::new(PRECISION));
        let mut quarter = Vec::with_capacity(steps + 1);
        for _ in 0..steps {
            let hi = current.to_f64();
            product.assign(&current - hi);
            quarter.push(Dd { hi, lo: product.to_f64() });
            product.assign(&twice * &current);
            product -= &previous;
            std::mem::swap(&mut previous, &mut current);
            std::mem::swap(&mut current, &mut product);
        }
        quarter.push(Dd::ZERO);
        if steps.is_multiple_of(3) {
            quarter[2 * steps / 3] = Dd::from(0.5);
        }
        Self { n, quarter }
    }

    pub fn len(&self) -> usize {
        self.n
    }

    pub fn cos(&self, k: usize) -> Dd {
        self.turned_cosine(k, 0)
    }

    pub fn sin(&self, k: usize) -> Dd {
        self.turned_cosine(k, 3)
    }

    /// exp(-2πi k/order) as (real, imaginary). `order` must divide n.
    pub fn root(&self, k: usize, order: usize) -> [Dd; 2] {
        let k = k * (self.n / order);
        [self.cos(k), -self.sin(k)]
    }

    fn turned_cosine(&self, k: usize, quarter_turns: usize) -> Dd {
        let steps = self.quarter.len() - 1;
        let angle = (k * (4 * steps / self.n) + quarter_turns * steps) % (4 * steps);
        let angle = angle.min(4 * steps - angle);
        if angle <= steps { self.quarter[angle] } else { -self.quarter[2 * steps - angle] }
    }
}
