//! `impl Delta`.
//!
//! Each field gets a helper that names its method, which the library picks from the traits of its
//! type. The impl lists the fields with those helpers.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

use super::arms::Match;
use super::trace::Tracer;
use super::{Derive, bounds, tags, trace};
use crate::model::{Body, Container, Field, Fields, Variant};

/// How many containers deep the search for a method goes. The bytes depend on it.
const PROBE_STEPS: usize = 4;

pub fn expand(container: &Container<'_>) -> TokenStream {
    let header = bounds::header(container, Derive::Delta);
    let is_packed = container.attrs.bit_packed.is_some();
    let bodies = match &container.body {
        // Unaligned fields cannot be borrowed, and an enum with no variants has nothing to match.
        _ if container.is_unaligned() || container.field_lists().is_empty() => {
            return quote!(#header {});
        }
        Body::Struct(fields) if is_packed && fields.stored().count() > 1 => {
            return of_packed(container, fields);
        }
        // A packed enum or newtype is a few bits, and is sent whole.
        _ if is_packed => return quote!(#header {}),
        Body::Struct(fields) => of_struct(container, fields),
        Body::Enum(variants) => of_enum(container, variants),
    };
    let Bodies { same, write, apply, outline } = bodies;
    let implementation = implement(container, same, [write, apply, outline]);
    let helpers = container.fields().filter(|field| !field.is_skipped()).map(helper);
    let inherent = bounds::bounded_inherent_header(container, Derive::Delta);
    quote! {
        use __private::delta::Stay as _;

        #inherent { #(#helpers)* }
        #implementation
    }
}

fn implement(
    container: &Container<'_>,
    same: TokenStream,
    [write, apply, outline]: [TokenStream; 3],
) -> TokenStream {
    let (header, apply) = (bounds::header(container, Derive::Delta), validated(container, apply));
    quote! {
        #header {
            #[inline]
            fn __same(__old: &Self, __new: &Self, __context: __serial::Context<'_>) -> __private::bool { #same }

            fn __write_change(
                __old: &Self,
                __new: &Self,
                __writer: &mut __serial::Writer<'_>,
            ) -> __private::Result<()> {
                let __context = __serial::Writer::__context(__writer);
                #write
            }

            fn __apply_change(
                __value: &mut Self,
                __reader: &mut __serial::Reader<'_, '_>,
            ) -> __private::Result<()> { #apply }

            #[inline]
            fn __outline(__old: &Self, __writer: &mut __serial::Writer<'_>) -> __private::Result<()> {
                #outline
            }
        }
    }
}

/// An impl for the type's users, unless it borrows and so could only add errors.
pub fn stub(container: &Container<'_>) -> TokenStream {
    let header = bounds::header(container, Derive::Delta);
    container.generics.lifetimes().next().map_or(quote!(#header {}), |_| quote!())
}

/// The steps of the trait's four functions.
struct Bodies {
    same: TokenStream,
    write: TokenStream,
    apply: TokenStream,
    outline: TokenStream,
}

fn helper_name(field: &Field<'_>) -> Ident {
    format_ident!("__serial_delta{}", field.number)
}

fn helper(field: &Field<'_>) -> TokenStream {
    let (name, ty, adapter) = (helper_name(field), field.ty, field.adapter());
    // Only method syntax can choose by bounds. `Probe` says why no trait can capture these.
    let steps = (0..PROBE_STEPS).map(|_| quote!(.__serial_settle().__serial_open()));
    let in_place = field.attrs.finite.is_none();
    let method = quote_spanned!(ty.span()=> impl __private::delta::Method<#ty>);
    quote! {
        #[inline]
        fn #name() -> __private::delta::Field<#ty, #method> {
            __private::delta::Probe::<#ty, #adapter>::START #(#steps)*
                .__serial_finish::<#ty, #in_place>()
        }
    }
}

fn validated(container: &Container<'_>, apply: TokenStream) -> TokenStream {
    let Some(validate) = &container.attrs.validate else { return apply };
    let (site, check) = (trace::site(), &validate.value);
    let this = quote_spanned!(validate.span=> Self);
    quote! {
        __private::delta::apply_validated::<#this>(
            __value,
            __reader,
            |__value, __reader| { #apply },
            |__value, __start, __reader| __private::validate_read(__value, #check, __start, #site, __reader),
        )
    }
}

/// The local variable for a field of the value called `owner`.
fn local(owner: &str, field: &Field<'_>) -> Ident {
    format_ident!("__{owner}{}", field.number)
}

/// A pattern that binds the stored fields of the value called `owner`.
fn pattern(owner: &str, fields: &Fields<'_>) -> TokenStream {
    let members = fields.stored().map(|field| &field.member);
    let locals = fields.stored().map(|field| local(owner, field));
    quote!({ #(#members: #locals,)* .. })
}

/// Calls `function` of the field's method on that field of each of `owners`, then on `rest`.
fn call(field: &Field<'_>, function: &str, owners: &[&str], rest: &TokenStream) -> TokenStream {
    let (helper, function) = (helper_name(field), format_ident!("{function}"));
    let locals = owners.iter().map(|owner| local(owner, field));
    quote!(__private::delta::Field::#function(Self::#helper(), #(#locals,)* #rest))
}

/// The steps for one list of fields, which are bound by [`pattern`].
fn of_fields(fields: &Fields<'_>) -> Bodies {
    let (reader, writer) = (quote!(__reader), quote!(__writer));
    let attempt = |field, function, owners: &[&str], rest| {
        trace::or_blame(field, &quote!(()), &call(field, function, owners, rest))
    };
    let same: Vec<_> = fields
        .stored()
        .map(|field| call(field, "same", &["old", "new"], &quote!(__context)))
        .collect();
    let writes =
        fields.stored().map(|field| attempt(field, "write_change", &["old", "new"], &writer));
    let applies = fields.stored().map(|field| attempt(field, "apply_change", &["value"], &reader));
    let outlines = fields.stored().map(|field| attempt(field, "outline", &["old"], &writer));
    let (write, apply) = match same.len() {
        0 | 1 => (quote!(#(#writes)*), quote!(#(#applies)*)),
        count => {
            let places: Vec<_> = (0..count).collect();
            let write = quote! {
                let __changed = [#(!#same),*];
                __private::delta::write_mask(&__changed, __writer);
                #(if __changed[#places] { #writes })*
            };
            let apply = quote! {
                let __changed = __private::delta::read_mask::<#count>(__reader)?;
                #(if __changed[#places] { #applies })*
            };
            (write, apply)
        }
    };
    Bodies {
        same: quote!(true #(&& #same)*),
        write: quote!(#write __private::Ok(())),
        apply: quote!(#apply __private::Ok(())),
        outline: quote!(#(#outlines)* __private::Ok(())),
    }
}

fn of_struct(container: &Container<'_>, fields: &Fields<'_>) -> Bodies {
    let Bodies { same, write, apply, outline } = of_fields(fields);
    let [old, new, value] = ["old", "new", "value"].map(|owner| {
        let (pattern, owner) = (pattern(owner, fields), format_ident!("__{owner}"));
        quote!(let Self #pattern = #owner;)
    });
    // A newtype has the changes of what it wraps, so it has its outline too.
    let mark = fields.newtype().is_none().then(|| quote!(__private::delta::mark_opened(__writer);));
    Bodies {
        same: quote!(#old #new #same),
        write: trace::traced(container, Tracer::Writer, &quote!(#old #new #write)),
        apply: trace::traced(container, Tracer::Reader, &quote!(#value #apply)),
        outline: trace::traced(container, Tracer::Writer, &quote!(#old #mark #outline)),
    }
}

/// The same variant has its tag and the changes of its fields. Another is sent whole.
fn of_enum(container: &Container<'_>, variants: &[Variant<'_>]) -> Bodies {
    let [old, new, value] = ["old", "new", "value"].map(|name| format_ident!("__{name}"));
    let (reader, writer) = (Tracer::Reader, Tracer::Writer);
    let on = |variables, tracer| Match::new(container, variables, tracer);
    let mut same = on([quote!(#old), quote!(#new), quote!(__context)], None);
    let mut write = on([quote!(#old), quote!(#new), quote!(#writer)], Some(writer));
    let mut apply = on([quote!(#value), quote!(#reader), quote!(())], Some(reader));
    let mut outline = on([quote!(#old), quote!(#writer), quote!(())], Some(writer));
    // A variant with no stored field is its tag, and needs no arm.
    let tagged = variants.iter().zip(tags::expressions(variants));
    for (variant, tag) in tagged.filter(|(variant, _)| variant.fields.stored().next().is_some()) {
        let Bodies { same: is_same, write: writes, apply: applies, outline: outlines } =
            of_fields(&variant.fields);
        let [old, new, value] =
            ["old", "new", "value"].map(|owner| pattern(owner, &variant.fields));
        let (ident, write_tag) =
            (variant.ident, quote!(__serial::Writer::write_varint(__writer, #tag as _);));
        same.arm(variant, &old, &quote!(match __new { Self::#ident #new => #is_same, _ => false }));
        outline.arm(variant, &old, &quote!(#write_tag #outlines));
        let change = quote!(Self::#ident #new => { #write_tag #writes });
        write.arm(
            variant,
            &old,
            &quote!(match __new { #change _ => __serial::Writer::write(__writer, __new) }),
        );
        apply.guarded_arm(
            variant,
            &value,
            &quote!(if __serial::Reader::__skip_tag(__reader, #tag)),
            &applies,
        );
    }
    let outline = outline.finish(&quote!(_ => __serial::Writer::write(__writer, __old)));
    Bodies {
        same: same.finish(&quote!(_ => __private::delta::discriminant(__old) == __private::delta::discriminant(__new))),
        write: write.finish(&quote!(_ => __serial::Writer::write(__writer, __new))),
        apply: apply.finish(&quote!(_ => __serial::Reader::read_into(__reader, __value))),
        outline: quote!(__private::delta::mark_opened(__writer); #outline),
    }
}

/// A field is compared by its bytes, unless it has not changed at all, which is quicker to see.
fn of_packed(container: &Container<'_>, fields: &Fields<'_>) -> TokenStream {
    let steps = |tracer, step: &dyn Fn(&Field<'_>) -> TokenStream| {
        let steps = fields.stored().map(|field| trace::or_blame(field, &quote!(()), &step(field)));
        trace::traced(container, tracer, &quote!(#(#steps)* __private::Ok(())))
    };
    let is_same = |field: &Field<'_>| {
        let (member, ty) = (&field.member, field.ty);
        let [old, new] = [quote!(&__old.#member), quote!(&__new.#member)];
        let identical = quote!(__private::ImplsOf::<#ty>::__serial_are_identical(#old, #new));
        let [old, new] = [old, new].map(|value| field.adapt("from_ref", value));
        quote!((#identical || __private::delta::same_bytes(#old, #new, __context)))
    };
    let puts = steps(Tracer::BitWriter, &|field| {
        let (member, is_same) = (&field.member, is_same(field));
        let [old, new] = [quote!(&__old.#member), quote!(&__new.#member)]
            .map(|value| field.adapt("from_ref", value));
        quote!(__private::delta::put_if_changed(!#is_same, #old, #new, __bits))
    });
    let takes = steps(Tracer::BitReader, &|field| {
        let member = &field.member;
        let value = field.adapt("from_mut", quote!(&mut __value.#member));
        quote!(__private::delta::take_if_changed(#value, __bits))
    });
    let write = quote!(__serial::Writer::__write_bits(__writer, |__bits| { #puts }));
    let apply = quote!(__serial::Reader::__read_bits(__reader, |__bits| { #takes }));
    let outline =
        quote!(__private::delta::mark_opened(__writer); __serial::Writer::write(__writer, __old));
    let same = fields.stored().map(is_same);
    let implementation = implement(container, quote!(true #(&& #same)*), [write, apply, outline]);
    quote! {
        use __private::Lacking as _;

        #implementation
    }
}
