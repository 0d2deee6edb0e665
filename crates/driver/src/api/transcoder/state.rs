//! What a transcoder remembers from one character to the next.

use crate::pipeline::{Back, Plan, Position};

#[derive(Clone)]
pub(super) struct State {
    pub position: Position,
    /// For a target in which a character's bytes depend on those around it.
    pub back: Option<Back>,
}

impl State {
    pub fn start(plan: &Plan) -> Self {
        Self { position: plan.start(true), back: Back::new(plan) }
    }

    /// `other` has the same plan.
    #[inline]
    pub fn copy_to(&self, other: &mut Self) {
        self.position.copy_to(&mut other.position);
        if let (Some(back), Some(other)) = (&self.back, &mut other.back) {
            back.copy_to(other);
        }
    }
}
