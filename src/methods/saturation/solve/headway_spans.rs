//! The cells that keep trains a headway apart on a line, and in their order.

use super::company::Company;
use super::problem::{Role, Side, Steps};
use crate::methods::saturation::study::Study;
use crate::railway::ids::LinkId;
use crate::railway::occupation::Occupation;
use crate::railway::occupation::claim::{Claim, Manner};
use crate::railway::time::Seconds;

/// Cells of one row, counted from the train's entry.
pub struct Piece {
    pub role: Role,
    pub start: Steps,
    pub len: Steps,
}

/// One train's run over a line.
pub struct LineRun<'a> {
    pub study: &'a Study,
    pub occupation: &'a Occupation<'a>,
    pub company: &'a Company,
    pub claim: &'a Claim,
    pub link: LinkId,
    pub run: Steps,
}

impl LineRun<'_> {
    pub fn pieces(&self, tracks: u32) -> Vec<Piece> {
        let headway = self.study.steps(self.claim.clearance);
        let entry = Piece { role: Role::Checkpoint(0), start: 0, len: headway };
        if tracks > 1 {
            let exit = Piece { role: Role::Checkpoint(1), start: self.run, len: headway };
            return [entry].into_iter().chain((!self.study.published()).then_some(exit)).collect();
        }
        let mut pieces = Vec::new();
        if self.study.options.keep_timetable
            && (self.claim.clearance > Seconds::ZERO || self.claim.manner != Manner::Usual)
        {
            pieces.push(Piece { role: Role::ClearOfFixed(self.run, self.claim.manner), start: 0, len: 1 });
        }
        match self.study.published() {
            true => pieces.push(entry),
            false => self.keep_order(&mut pieces),
        }
        pieces
    }

    /// All trains share one set of rows, for the least that each needs behind it. A pair that needs more has its own too.
    fn keep_order(&self, pieces: &mut Vec<Piece>) {
        let own = self.claim.manner;
        let manners = || self.company.manners_beside(self.claim);
        let least_behind = |leader| manners().map(|follower| self.headway(leader, follower)).min().unwrap_or(0);
        let least = manners().map(least_behind).min().unwrap_or(0);
        let shared = |leader| if least > 0 { least_behind(leader) } else { 0 };
        if least > 0 {
            self.checkpoints(pieces, Role::Checkpoint, shared(own), 2 * least);
        }
        for other in manners() {
            let (ahead, behind) = (self.headway(own, other), self.headway(other, own));
            if ahead > shared(own) || behind > shared(other) {
                let role = |pair| Role::Side(Side { own, other, pair });
                self.checkpoints(pieces, role, ahead.max(1), ahead.max(1) + behind.max(1));
            }
        }
    }

    fn headway(&self, leader: Manner, follower: Manner) -> Steps {
        self.study.steps(self.occupation.separation(self.claim.resource, leader, follower).unwrap_or_default())
    }

    /// Overtaking is barred by checkpoints along the link. Between two of them a train gains less on another
    /// than their two headways, so it cannot get from a headway behind to a headway ahead.
    fn checkpoints(&self, pieces: &mut Vec<Piece>, role: impl Fn(Steps) -> Role, len: Steps, both_headways: Steps) {
        let (fastest, slowest) = self.company.runs(self.link);
        let stride = both_headways - 1;
        for checkpoint in 0..=(slowest - fastest + stride - 1) / stride {
            pieces.push(Piece { role: role(checkpoint), start: (self.run - fastest).min(checkpoint * stride), len });
        }
    }
}
