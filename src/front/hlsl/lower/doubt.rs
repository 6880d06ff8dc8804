//! Notes what Microsoft's compiler may refuse in a shader. The [audit](crate::front::hlsl::audit) decides.

use super::{Lowerer, Words};
use crate::front::Grammar;
use crate::front::hlsl::audit::{Doubt, Trigger};
use crate::front::hlsl::profile::Feature;
use crate::front::hlsl::tree::Variable;
use crate::front::hlsl::{Handle, Type};
use crate::ir::{Input, Value};
use crate::source::{Fault, Span};

impl Lowerer<'_> {
    /// Whether a shader is being compiled that Microsoft's compiler would see.
    pub(super) fn is_audited(&self) -> bool {
        self.target.is_some() && self.unit.grammar == Grammar::Hlsl
    }

    /// The fault holds if the trigger does, and the shader's results depend on any of `words`.
    pub(super) fn doubt(&mut self, words: &[Value], trigger: Trigger, fault: Fault) {
        if self.is_audited() {
            self.flow.charge(8 + words.len());
            self.notes.doubts.push(Doubt { words: words.to_vec(), trigger, fault });
        }
    }

    /// The fault holds unless no pixel can get here.
    pub(super) fn refuse_here(&mut self, fault: impl FnOnce() -> Fault) {
        if self.is_audited() && self.flow.reached() != Value::FALSE {
            self.doubt(&[], Trigger::Always, fault());
        }
    }

    pub(super) fn lacks(&self, feature: Feature) -> bool {
        self.target.is_some_and(|target| !target.has(feature))
    }

    /// Refuses `what` if the profile lacks `feature`, and the shader's results depend on any of `words`.
    pub(super) fn require(&mut self, feature: Feature, code: &'static str, what: &str, words: &[Value], span: Span) {
        let Some(target) = self.target.filter(|target| !target.has(feature)) else { return };
        let mut fault = Fault::new(span, format!("{} does not have {what}", target.name)).refused(code);
        if let Some(first) = target.first_with(feature) {
            fault = fault.help(format!("the first profile that has is {first}"));
        }
        if words.is_empty() {
            self.refuse_here(|| fault);
        } else {
            self.doubt(words, Trigger::Always, fault);
        }
    }

    /// A 0 whose uses the audit can follow. `variable` is one that was never written.
    pub(super) fn placeholder(&mut self, variable: Option<Handle<Variable>>) -> Value {
        if !self.is_audited() {
            return Value::ZERO;
        }
        self.notes.placeholders.push(variable.map(|variable| self.unit[variable].name.clone()));
        self.flow.ir.input(Input::Placeholder(self.notes.placeholders.len() as u32 - 1))
    }

    /// The value of a variable that nothing has written yet.
    pub(super) fn unwritten(&mut self, variable: Handle<Variable>) -> Words {
        let (ty, word): (&Type, _) = (&self.unit[variable].declared.ty, self.placeholder(Some(variable)));
        if ty.has_objects() {
            return ty.scalars().into_iter().map(|scalar| scalar.map_or(Value::ZERO, |_| word)).collect();
        }
        Words::from_elem(word, ty.size())
    }
}
