//! Loops. The blocks of a group go round together, until no pixel of any is left.
//!
//! A loop with none inside it keeps its masks and carries in registers, as far as they reach.

use iced_x86::Code::*;
use iced_x86::Register::R10D;

use super::assembler::{Label, Operand, Vector, asm};
use super::emit::Emitter;
use super::encodings::{AND, OR, STORE};
use super::registers::TEMPORARIES;
use crate::exec::round_cost;
use crate::ir::{Carry, Loop, Step};

pub(super) struct OpenLoop {
    start: Label,
    end: Label,
    /// For each block, the condition of being still in the loop.
    live: Vec<Operand>,
}

fn changing(inner: &Loop) -> impl Iterator<Item = &Carry> {
    inner.carries.iter().filter(|carry| carry.next != carry.inside)
}

impl Emitter<'_> {
    /// Stores one block's carries and mask.
    pub fn prepare_loop(&mut self, inner: &Loop) {
        let ([temporary, _], block) = (TEMPORARIES, self.registers.block);
        for carry in &inner.carries {
            let init = self.in_register_or(carry.init, temporary);
            asm!(self.code, STORE, self.slot(carry.inside), init);
        }
        let mut live = self.in_register_or(inner.enter, temporary);
        if let Some(outer) = self.loops.last() {
            asm!(self.code, AND, temporary, live, outer.live[block]);
            live = temporary;
        }
        asm!(self.code, STORE, self.scratch(self.loops.len(), block), live);
    }

    pub fn open_loop(&mut self, inner: &Loop) {
        self.forget_registers();
        let mut live: Vec<_> = (0..self.group).map(|block| self.scratch(self.loops.len(), block)).collect();
        if inner.body.iter().all(|step| matches!(step, Step::Compute(_))) {
            live.iter_mut().for_each(|mask| *mask = self.keep_in_register(*mask).map_or(*mask, Operand::from));
            for carry in changing(inner) {
                for block in 0..self.group {
                    self.registers.block = block;
                    if let Some(register) = self.keep_in_register(self.slot(carry.inside)) {
                        self.registers.assign(register, carry.inside);
                    }
                }
            }
        }
        let open = OpenLoop { start: self.code.label(), end: self.code.label(), live };
        self.test_live(&open);
        self.code.jump(Je_rel32_64, open.end);
        self.code.place(open.start);
        self.loops.push(open);
    }

    fn keep_in_register(&mut self, home: Operand) -> Option<Vector> {
        self.registers.reserve().inspect(|&register| self.code.load(register, home))
    }

    /// Updates one block's carries and mask.
    pub fn end_round(&mut self, inner: &Loop) -> Option<()> {
        let ([mask, temporary], block) = (TEMPORARIES, self.registers.block);
        let live_home = self.loops.last()?.live[block];
        let live = self.vector_or(live_home, mask);
        let mut selector = None;
        for carry in changing(inner) {
            let home = self.registers.find_reserved(carry.inside).map_or(self.slot(carry.inside), Operand::from);
            // A pixel that has left needs its values kept only if something reads them.
            let next = if self.slots.is_used(carry.after) {
                let selector = *selector.get_or_insert_with(|| self.code.selector(live, block));
                let (next, old) = (self.source(carry.next), self.vector_or(home, temporary));
                self.code.blend(old, selector, next, old);
                old
            } else {
                self.in_register_or(carry.next, temporary)
            };
            self.put(home, next);
        }
        let again = self.in_register_or(inner.again, temporary);
        asm!(self.code, AND, live, live, again);
        self.put(live_home, live);
        Some(())
    }

    pub fn close_loop(&mut self, inner: &Loop) -> Option<()> {
        let (open, cost) = (self.loops.pop()?, round_cost(self.program, inner).min(i32::MAX as usize));
        asm!(self.code, Sub_rm32_imm32, R10D, Operand::Dword(cost as u32));
        self.code.jump(Jb_rel32_64, self.give_up);
        self.test_live(&open);
        self.code.jump(Jne_rel32_64, open.start);
        self.code.place(open.end);
        for carry in changing(inner).filter(|carry| self.slots.is_used(carry.after)) {
            for block in 0..self.group {
                self.registers.block = block;
                if let Some(register) = self.registers.find_reserved(carry.inside) {
                    asm!(self.code, STORE, self.slot(carry.after), register);
                }
            }
        }
        self.forget_registers();
        Some(())
    }

    /// Sets the zero flag if no pixel of the group is in the loop.
    fn test_live(&mut self, open: &OpenLoop) {
        let mut any = self.vector_or(open.live[0], TEMPORARIES[0]);
        for &mask in &open.live[1..] {
            asm!(self.code, OR, TEMPORARIES[0], any, mask);
            any = TEMPORARIES[0];
        }
        self.test_condition(any);
    }

    fn vector_or(&mut self, operand: Operand, temporary: Vector) -> Vector {
        let vector = if let Operand::Vector(vector) = operand { vector } else { temporary };
        self.code.load(vector, operand);
        vector
    }

    fn put(&mut self, home: Operand, from: Vector) {
        match home {
            Operand::Vector(register) => self.code.load(register, from.into()),
            _ => asm!(self.code, STORE, home, from),
        }
    }
}
