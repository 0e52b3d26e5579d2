//! The visitors behind which serde drops fields without a word.

/// How a visitor asks for a value.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Screen {
    Any,
    Map,
}

impl Screen {
    /// Whether this type of visitor may keep the value, and drop parts of it later.
    pub(crate) fn hides(self, visitor: &str) -> bool {
        visitor.contains("ContentVisitor")
            || visitor.contains("erased_serde")
            || self == Self::Map && is_derived(visitor)
    }
}

/// Whether serde's derive wrote this type of visitor. It then takes a struct in both forms.
pub(crate) fn is_derived(visitor: &str) -> bool {
    let outside_brackets = visitor.rsplit_once("::__Visitor").map(|(_, generics)| generics);
    outside_brackets.is_some_and(|it| it.matches('<').count() == it.matches('>').count())
}
