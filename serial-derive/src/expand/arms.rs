//! The arms of a `match` on an enum.
//!
//! In a debug build a function's frame holds the variables of all its arms, and recursion repeats
//! that frame. So each arm of a wide enum is a closure.

use proc_macro2::TokenStream;
use quote::quote;

use super::trace::{self, Tracer};
use crate::model::{Container, Variant};

/// The most variants and fields, together, that share a frame.
const NARROW: usize = 32;

pub fn is_wide(container: &Container<'_>) -> bool {
    let variants = container.field_lists().len();
    variants > 1 && variants + container.fields().count() > NARROW
}

/// Marks a closure or function that has one caller.
pub fn inline() -> TokenStream {
    quote!(#[cfg_attr(not(debug_assertions), inline(always))])
}

/// One `match`.
pub struct Match<'a> {
    container: &'a Container<'a>,
    is_wide: bool,
    /// The variables that the arms use, or `()`. The first is the one that is matched.
    variables: [TokenStream; 3],
    /// The one that names a failed field. With none, the arms give a `bool`.
    tracer: Option<Tracer>,
    arms: TokenStream,
}

impl<'a> Match<'a> {
    pub fn new(
        container: &'a Container<'a>,
        variables: [TokenStream; 3],
        tracer: Option<Tracer>,
    ) -> Self {
        Self { container, is_wide: is_wide(container), variables, tracer, arms: TokenStream::new() }
    }

    /// Adds an arm whose `steps` use what the pattern `braced` binds.
    pub fn arm(&mut self, variant: &Variant<'_>, braced: &TokenStream, steps: &TokenStream) {
        self.guarded_arm(variant, braced, &quote!(), steps);
    }

    pub fn guarded_arm(
        &mut self,
        variant: &Variant<'_>,
        braced: &TokenStream,
        guard: &TokenStream,
        steps: &TokenStream,
    ) {
        let (ident, [matched, second, third]) = (variant.ident, &self.variables);
        if !self.is_wide {
            return self.arms.extend(quote!(Self::#ident #braced #guard => { #steps }));
        }
        let (body, mismatch) = match self.tracer {
            Some(tracer) => (
                trace::traced_fields(&variant.fields, tracer, steps),
                quote!(__private::Err(__private::MISMATCH)),
            ),
            None => (steps.clone(), quote!(false)),
        };
        let inline = inline();
        self.arms.extend(quote! {
            Self::#ident { .. } #guard => __private::apart(
                #matched, #second, #third,
                #inline |#matched, #second, #third| {
                    let Self::#ident #braced = #matched else { return #mismatch };
                    #body
                },
            ),
        });
    }

    /// The body of a function that returns the value of the `match`, which ends with `last_arms`.
    pub fn finish(self, last_arms: &TokenStream) -> TokenStream {
        let Self { container, is_wide, variables: [matched, ..], tracer, arms } = self;
        let whole = quote!(match #matched { #arms #last_arms });
        match tracer.filter(|_| !is_wide) {
            Some(tracer) => trace::traced(container, tracer, &whole),
            None => whole,
        }
    }
}

/// An arm for each variant with `skip`, which fails through `__private::#refuse`.
pub fn refusals(container: &Container<'_>, writer: &TokenStream) -> TokenStream {
    let site = trace::site();
    let arm = |ident: &&proc_macro2::Ident| {
        let complaint = format!("the variant `{ident}` has `skip`, so it cannot be encoded");
        quote!(Self::#ident { .. } => return __private::Err(__private::skipped_variant(#complaint, #site, #writer)),)
    };
    container.skipped_variants.iter().map(arm).collect()
}
