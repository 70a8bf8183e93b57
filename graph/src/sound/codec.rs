//! Lossless compression of one block of one channel, with pcodec.

use pco::ChunkConfig;
use pco::standalone::{simple_compress, simple_decompress_into};

/// Samples of 24 bits or fewer are whole multiples of one over this.
const WHOLE_SCALE: f32 = (1 << 23) as f32;

/// The numbers are those in the stored form.
#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Floats = 0,
    Integers = 1,
    /// Integers, less those of the left channel.
    Side = 2,
}

/// `None` unless that loses nothing.
fn as_integers(samples: &[f32]) -> Option<Vec<i32>> {
    let whole = |&sample: &f32| {
        let whole = (sample * WHOLE_SCALE) as i32;
        (sample.abs() <= 1.0 && whole as f32 / WHOLE_SCALE == sample).then_some(whole)
    };
    samples.iter().map(whole).collect()
}

fn roughness(numbers: &[i32]) -> u64 {
    numbers.windows(2).map(|pair| u64::from(pair[0].abs_diff(pair[1]))).sum()
}

/// A byte for the encoding, and then pcodec's own format. The right channel is given the `left` one.
pub fn encode(samples: &[f32], left: Option<&[f32]>) -> Vec<u8> {
    let config = ChunkConfig::default();
    let (encoding, bytes) = match as_integers(samples) {
        None => (Encoding::Floats, simple_compress(samples, &config)),
        Some(own) => {
            let side = left
                .and_then(as_integers)
                .map(|left| Vec::from_iter(own.iter().zip(left).map(|(own, left)| own - left)));
            match side.filter(|side| roughness(side) < roughness(&own)) {
                Some(side) => (Encoding::Side, simple_compress(&side, &config)),
                None => (Encoding::Integers, simple_compress(&own, &config)),
            }
        }
    };
    [&[encoding as u8][..], &bytes.expect("the default configuration takes any numbers")].concat()
}

/// `None` unless `block` holds just as many samples as `samples` does.
pub fn decode(block: &[u8], left: Option<&[f32]>, samples: &mut [f32]) -> Option<()> {
    let (&code, bytes) = block.split_first()?;
    let encoding = [Encoding::Floats, Encoding::Integers, Encoding::Side].get(usize::from(code))?;
    let progress = if *encoding == Encoding::Floats {
        simple_decompress_into(bytes, samples).ok()?
    } else {
        let mut numbers = vec![0i32; samples.len()];
        let progress = simple_decompress_into(bytes, &mut numbers).ok()?;
        if *encoding == Encoding::Side {
            for (number, left) in numbers.iter_mut().zip(left?) {
                *number = number.wrapping_add((left * WHOLE_SCALE) as i32);
            }
        }
        for (sample, number) in samples.iter_mut().zip(numbers) {
            *sample = number as f32 / WHOLE_SCALE;
        }
        progress
    };
    (progress.finished && progress.n_processed == samples.len()).then_some(())
}
