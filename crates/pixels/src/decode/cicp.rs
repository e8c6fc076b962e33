//! RGB colour spaces as ITU-T H.273 numbers them, and conversion between them.

use std::sync::LazyLock;

type Matrix = [[f32; 3]; 3];

/// The chromaticities of a colour space's red, green and blue. All have the white point D65.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primaries {
    /// sRGB and BT.709.
    Srgb = 1,
    /// BT.601 with 625 lines.
    Pal = 5,
    /// BT.601 with 525 lines.
    Ntsc = 6,
    /// SMPTE 240M: the same as [`Self::Ntsc`].
    Smpte240 = 7,
    /// BT.2020 and BT.2100.
    Bt2020 = 9,
    /// SMPTE EG 432-1.
    DisplayP3 = 12,
}

/// The curve between stored values and linear light. Several numbers stand for that of BT.709.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transfer {
    /// The curve of HD video.
    Bt709 = 1,
    /// A power of 2.2.
    Gamma22 = 4,
    /// A power of 2.8.
    Gamma28 = 5,
    /// The same as BT.709.
    Bt601 = 6,
    /// No curve.
    Linear = 8,
    /// IEC 61966-2-1.
    Srgb = 13,
    /// The same as BT.709.
    Bt2020TenBit = 14,
    /// The same as BT.709.
    Bt2020TwelveBit = 15,
    /// The perceptual quantizer of SMPTE ST 2084.
    Pq = 16,
    /// Hybrid log-gamma.
    Hlg = 18,
}

/// A colour space, by its coding-independent code points (CICP).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cicp {
    /// Its gamut.
    pub primaries: Primaries,
    /// Its curve.
    pub transfer: Transfer,
}

impl Cicp {
    /// The space that ctxd draws in.
    pub const SRGB: Self = Self { primaries: Primaries::Srgb, transfer: Transfer::Srgb };

    /// `None` if either number is not supported.
    pub fn from_numbers(primaries: i32, transfer: i32) -> Option<Self> {
        Some(Self {
            primaries: Primaries::ALL.into_iter().find(|&known| known as i32 == primaries)?,
            transfer: Transfer::ALL.into_iter().find(|&known| known as i32 == transfer)?,
        })
    }

    /// Converts a colour to sRGB. The result is neither clamped nor tone-mapped.
    pub fn to_srgb(self, components: [f32; 3]) -> [f32; 3] {
        self.convert(components, Self::SRGB)
    }

    /// [`Self::to_srgb`] by tables and clamped, for many samples of 0 to `full`.
    pub fn tabulated(self, full: u16) -> impl Fn([u16; 3]) -> [f32; 3] {
        static ENCODED: LazyLock<Vec<f32>> =
            LazyLock::new(|| table(u16::MAX, |linear| Transfer::Srgb.encode(linear)));
        let (decoded, encoded) = (table(full, |sample| self.transfer.decode(sample)), &*ENCODED);
        let [to_xyz, from_xyz] = [self.primaries.matrices()[0], Primaries::Srgb.matrices()[1]];
        move |samples| {
            let linear = apply(&from_xyz, apply(&to_xyz, samples.map(|s| decoded[usize::from(s)])));
            linear.map(|light| encoded[usize::from((light * f32::from(u16::MAX) + 0.5) as u16)])
        }
    }

    /// Converts a colour to `target`, without clamping.
    pub fn convert(self, components: [f32; 3], target: Self) -> [f32; 3] {
        if self == target {
            return components;
        }
        let mut linear = components.map(|component| self.transfer.decode(component));
        if self.primaries != target.primaries {
            linear = apply(
                &target.primaries.matrices()[1],
                apply(&self.primaries.matrices()[0], linear),
            );
        }
        linear.map(|component| target.transfer.encode(component))
    }
}

impl Primaries {
    const ALL: [Self; 6] =
        [Self::Srgb, Self::Pal, Self::Ntsc, Self::Smpte240, Self::Bt2020, Self::DisplayP3];

    /// Of red, green and blue.
    fn chromaticities(self) -> [[f32; 2]; 3] {
        match self {
            Self::Srgb => [[0.64, 0.33], [0.3, 0.6], [0.15, 0.06]],
            Self::Pal => [[0.64, 0.33], [0.29, 0.6], [0.15, 0.06]],
            Self::Ntsc | Self::Smpte240 => [[0.63, 0.34], [0.31, 0.595], [0.155, 0.07]],
            Self::Bt2020 => [[0.708, 0.292], [0.17, 0.797], [0.131, 0.046]],
            Self::DisplayP3 => [[0.68, 0.32], [0.265, 0.69], [0.15, 0.06]],
        }
    }

    /// To XYZ, and back.
    fn matrices(self) -> &'static [Matrix; 2] {
        static MATRICES: LazyLock<[[Matrix; 2]; 6]> = LazyLock::new(|| {
            const D65: [f32; 2] = [0.3127, 0.329];
            let xyz = |[x, y]: [f32; 2]| [x / y, 1.0, (1.0 - x - y) / y];
            Primaries::ALL.map(|primaries| {
                let columns = primaries.chromaticities().map(xyz);
                let unscaled = [0, 1, 2].map(|row| columns.map(|column| column[row]));
                let strengths = apply(&invert(&unscaled), xyz(D65));
                let to_xyz =
                    unscaled.map(|row| [0, 1, 2].map(|column| row[column] * strengths[column]));
                [to_xyz, invert(&to_xyz)]
            })
        });
        &MATRICES[Self::ALL.iter().take_while(|&&known| known != self).count()]
    }
}

/// `curve` from 0 to 1, in so many steps.
fn table(steps: u16, curve: impl Fn(f32) -> f32) -> Vec<f32> {
    (0..=steps).map(|step| curve(f32::from(step) / f32::from(steps))).collect()
}

fn apply(matrix: &Matrix, vector: [f32; 3]) -> [f32; 3] {
    matrix.map(|row| row[0] * vector[0] + row[1] * vector[1] + row[2] * vector[2])
}

fn invert(matrix: &Matrix) -> Matrix {
    let at = |row: usize, column: usize| matrix[row % 3][column % 3];
    let cofactor = |r: usize, c: usize| {
        at(r + 1, c + 1) * at(r + 2, c + 2) - at(r + 1, c + 2) * at(r + 2, c + 1)
    };
    let determinant: f32 = (0..3).map(|column| at(0, column) * cofactor(0, column)).sum();
    [0, 1, 2].map(|row| [0, 1, 2].map(|column| cofactor(column, row) / determinant))
}

/// The constants of SMPTE ST 2084, and its peak over the 203 cd/m² that linear 1 stands for.
mod pq {
    pub const M1: f32 = 2610.0 / 16384.0;
    pub const M2: f32 = 2523.0 / 32.0;
    pub const C1: f32 = 107.0 / 128.0;
    pub const C2: f32 = 2413.0 / 128.0;
    pub const C3: f32 = 2392.0 / 128.0;
    pub const PEAK: f32 = 10000.0 / 203.0;
}

/// The constants of ARIB STD-B67.
mod hlg {
    pub const A: f32 = 0.178_832_77;
    pub const B: f32 = 0.284_668_92;
    pub const C: f32 = 0.559_910_7;
}

impl Transfer {
    const ALL: [Self; 10] = {
        use Transfer::*;
        [Bt709, Gamma22, Gamma28, Bt601, Linear, Srgb, Bt2020TenBit, Bt2020TwelveBit, Pq, Hlg]
    };

    /// To linear light. Negative values mirror positive ones.
    fn decode(self, encoded: f32) -> f32 {
        let v = encoded.abs();
        let linear =
            match self {
                Self::Linear => v,
                Self::Gamma22 => v.powf(2.2),
                Self::Gamma28 => v.powf(2.8),
                Self::Srgb if v <= 0.04045 => v / 12.92,
                Self::Srgb => ((v + 0.055) / 1.055).powf(2.4),
                Self::Hlg if v <= 0.5 => v * v / 3.0,
                Self::Hlg => (((v - hlg::C) / hlg::A).exp() + hlg::B) / 12.0,
                Self::Pq => {
                    let p = v.min(1.0).powf(1.0 / pq::M2);
                    ((p - pq::C1).max(0.0) / (pq::C2 - pq::C3 * p)).powf(1.0 / pq::M1) * pq::PEAK
                }
                Self::Bt709 | Self::Bt601 | Self::Bt2020TenBit | Self::Bt2020TwelveBit => {
                    if v < 0.081 { v / 4.5 } else { ((v + 0.099) / 1.099).powf(1.0 / 0.45) }
                }
            };
        linear.copysign(encoded)
    }

    fn encode(self, linear: f32) -> f32 {
        let v = linear.abs();
        let encoded =
            match self {
                Self::Linear => v,
                Self::Gamma22 => v.powf(1.0 / 2.2),
                Self::Gamma28 => v.powf(1.0 / 2.8),
                Self::Srgb if v <= 0.003_130_8 => v * 12.92,
                Self::Srgb => 1.055 * v.powf(1.0 / 2.4) - 0.055,
                Self::Hlg if v <= 1.0 / 12.0 => (3.0 * v).sqrt(),
                Self::Hlg => hlg::A * (12.0 * v - hlg::B).ln() + hlg::C,
                Self::Pq => {
                    let p = (v / pq::PEAK).powf(pq::M1);
                    ((pq::C1 + pq::C2 * p) / (1.0 + pq::C3 * p)).powf(pq::M2)
                }
                Self::Bt709 | Self::Bt601 | Self::Bt2020TenBit | Self::Bt2020TwelveBit => {
                    if v < 0.018 { v * 4.5 } else { 1.099 * v.powf(0.45) - 0.099 }
                }
            };
        encoded.copysign(linear)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_space_converts_there_and_back() {
        for (primaries, transfer) in
            Primaries::ALL.into_iter().flat_map(|p| Transfer::ALL.map(|t| (p, t)))
        {
            let (space, color) = (Cicp { primaries, transfer }, [0.9, 0.5, 0.2]);
            let back = space.to_srgb(Cicp::SRGB.convert(color, space));
            assert!(
                back.iter().zip(color).all(|(a, b)| (a - b).abs() < 0.002),
                "{space:?} gives {back:?}"
            );
            let samples = [200, 3, 90];
            let exact = space.to_srgb(samples.map(|sample| f32::from(sample) / 255.0));
            let by_table = space.tabulated(255)(samples);
            assert!(
                by_table.iter().zip(exact).all(|(a, b)| (a - b.clamp(0.0, 1.0)).abs() < 0.0005),
                "{space:?} gives {by_table:?} for {exact:?}"
            );
        }
    }
}
