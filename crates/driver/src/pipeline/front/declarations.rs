//! Applying the [stage for declarations](crate::pipeline::stages::declarations).

use super::{Front, Stopped};
use crate::detect::scan;
use crate::kinds::declaration;
use crate::options::DeclarationRule;
use crate::pipeline::bom::BOM;
use crate::pipeline::stages::declarations::Edits;

impl Front<'_> {
    /// Searches the opening, as soon as its encoding is known. False if more of it is needed first.
    pub(super) fn seek_declarations(&mut self, input: &[u8], last: bool) -> bool {
        let options = &self.plan.options;
        let encoding = match self.at.decoder.finding() {
            Some(finding) => finding.encoding,
            None if options.from.is_sniffed() => return true,
            None => options.from,
        };
        self.at.filter.has_nel = encoding.page().is_some_and(|page| page.is_ebcdic());
        match &options.declarations {
            DeclarationRule::Edit(edits) => {
                self.at.edits = Edits::given(edits.clone());
                return true;
            }
            DeclarationRule::Ignore => {
                self.at.edits = Edits::Done;
                return true;
            }
            DeclarationRule::BySource | DeclarationRule::Keep | DeclarationRule::Update => {}
        }
        let known = self.at.decoder.declarations().map(|known| Ok(known.to_vec()));
        let Ok(found) = known.unwrap_or_else(|| declaration::find(encoding, input, last)) else {
            return false;
        };
        let has_bom = || scan::read(encoding, input, last).next() == Some(BOM);
        let writes_bom = self.plan.boms.adds || self.plan.boms.keeps && has_bom();
        let (edits, warning) =
            Edits::new(&found, options.to, options.updates_declarations(), writes_bom);
        self.at.edits = edits;
        self.tally.false_declaration = warning;
        true
    }

    /// Writes a new name if one goes before the next character. True if that character is dropped.
    pub(super) fn edit(&mut self) -> Result<bool, Stopped> {
        let (text, drops) = self.at.edits.at(self.at.offset);
        text.chars().try_for_each(|character| self.put(character, self.at.offset)).map(|()| drops)
    }
}
