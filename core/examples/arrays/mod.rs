//! Arrays on a pipe: a 32-bit count and that many 32-bit floats, little-endian.

use std::io::{self, Read, Write};

pub fn read_array(input: &mut impl Read) -> io::Result<Vec<f32>> {
    let mut count = [0; 4];
    input.read_exact(&mut count)?;
    let mut bytes = vec![[0; 4]; u32::from_le_bytes(count) as usize];
    input.read_exact(bytes.as_flattened_mut())?;
    Ok(bytes.into_iter().map(f32::from_le_bytes).collect())
}

pub fn write_array(output: &mut impl Write, values: &[f32]) -> io::Result<()> {
    output.write_all(&(values.len() as u32).to_le_bytes())?;
    let bytes: Vec<_> = values.iter().map(|value| value.to_le_bytes()).collect();
    output.write_all(bytes.as_flattened())?;
    output.flush()
}
