//! Finding the byte order where `utf-16` or `utf-32` is named.

use super::finding::{Finding, Refusal};
use super::scan::peek;
use super::{HEAD, Halt, Scope, bom, wide};
use crate::{Encoding, Evidence};

/// Goes by the BOM, or else by the content. Whoever named the form gets it, whatever it reads as.
pub fn find(scope: Scope, input: &[u8], last: bool) -> Result<Finding, Halt> {
    if let Some(encoding) = bom::find(input, last, scope)? {
        return Ok(Finding::new(encoding, Evidence::Mark));
    }
    if let Some(other) = bom::find(input, last, Scope::Any)? {
        return Err(Refusal::OtherBom(other).into());
    }
    let (head, whole) = peek(input, HEAD, last)?;
    let (order, little_endian) = match scope {
        Scope::Utf16 => (wide::utf16_order(head), Encoding::UTF_16LE),
        Scope::Utf32 => (wide::utf32_order(head), Encoding::UTF_32LE),
        Scope::Any => unreachable!("the rules decide among all encodings"),
    };
    // The order does not matter to zeros, nor to less than a unit.
    let is_moot = whole && (head.len() < 2 || head.iter().all(|&byte| byte == 0));
    match order {
        Some(order) => Ok(Finding::new(order, Evidence::Content)),
        None if is_moot => Ok(Finding::new(little_endian, Evidence::Content)),
        None => Err(Refusal::UnknownByteOrder(little_endian).into()),
    }
}
