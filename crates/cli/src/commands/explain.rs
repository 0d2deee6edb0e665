//! What `unishift detect --explain` adds to a verdict.

use std::io::{self, Write};

use serde_json::{Value, json};
use unishift::{Explanation, Reading, Ruling};

use crate::text::escape;

/// It ends with an empty line, which sets it apart from the next file.
pub fn write(explanation: &Explanation, output: &mut impl Write) -> io::Result<()> {
    let Explanation { decided_by, also_weighed, readings, .. } = explanation;
    writeln!(
        output,
        "  Decided by the rule \"{}\": {}.",
        decided_by.rule,
        escape(decided_by.reason.as_bytes())
    )?;
    if !readings.is_empty() {
        writeln!(output, "  How the text reads, and how likely that is right:")?;
        write_readings(readings, output)?;
    }
    if !also_weighed.is_empty() {
        writeln!(output, "  The other rules that were tried, in order, and whether they applied:")?;
        write_rulings(also_weighed, output)?;
    }
    writeln!(output)
}

/// The text comes last on its line, since it may run from right to left or have wide characters.
fn write_readings(readings: &[Reading], output: &mut impl Write) -> io::Result<()> {
    let width = widest(readings.iter().map(|reading| reading.encoding.name()));
    for Reading { encoding, confidence, lines, .. } in readings {
        // A confidence is rounded down to three decimals.
        let chance = if confidence.value() > 0.0 {
            format!("{:.3}", confidence.value())
        } else {
            "<0.001".into()
        };
        let mut label = format!("{encoding:width$}  {chance:>6}");
        for line in lines {
            writeln!(output, "    {label}  {}", escape(line.as_bytes()))?;
            label = " ".repeat(label.len());
        }
    }
    Ok(())
}

fn write_rulings(rulings: &[Ruling], output: &mut impl Write) -> io::Result<()> {
    let width = widest(rulings.iter().map(|ruling| ruling.rule));
    for Ruling { rule, applies, reason, .. } in rulings {
        let answer = if *applies { "yes" } else { "no" };
        writeln!(output, "    {rule:width$}  {answer:3}  {}", escape(reason.as_bytes()))?;
    }
    Ok(())
}

fn widest<'a>(names: impl Iterator<Item = &'a str>) -> usize {
    names.map(str::len).fold(0, usize::max)
}

pub fn json_of(explanation: &Explanation) -> Value {
    let ruling = |Ruling { rule, applies, reason, .. }: &Ruling| json!({"rule": rule, "applies": applies, "reason": reason});
    let reading = |Reading { encoding, confidence, lines, .. }: &Reading| json!({"encoding": encoding.name(), "confidence": confidence.value(), "lines": lines});
    json!({
        "decided_by": ruling(&explanation.decided_by),
        "also_weighed": explanation.also_weighed.iter().map(ruling).collect::<Value>(),
        "readings": explanation.readings.iter().map(reading).collect::<Value>(),
    })
}
