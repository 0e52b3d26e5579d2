//! The rules that span several attributes, fields or variants.

use syn::LitStr;

use crate::attr::{Encoding, Move};
use crate::errors::Errors;
use crate::model::{Body, Container, Field, Fields, Tag, Variant};
use crate::tokens;

/// The longest name that a stored schema may hold.
const MAX_NAME_LEN: usize = 1024;

pub fn all(container: &Container<'_>, errors: &mut Errors) {
    name_can_be_stored(&LitStr::new(&container.name(), container.ident.span()), errors);
    if container.attrs.encoding.is_some() {
        return adapted_type_stores_no_fields(container, errors);
    }
    mirror_is_never_a_value(container, errors);
    plain_has_plain_fields(container, errors);
    bit_packed_has_fixed_widths(container, errors);
    for field in container.fields() {
        skipped_field_has_no_encoding(field, errors);
        only_named_field_is_renamed(field, errors);
        only_named_field_takes_fields(field, errors);
        merged_map_has_own_bytes(field, errors);
        only_text_has_quoted_default(field, errors);
        serde_field_has_no_max_len(field, errors);
    }
    match &container.body {
        Body::Struct(fields) => {
            newtype_has_no_rules(fields, errors);
            removed_needs_names(fields.named, &container.attrs.removed, errors);
            moves_join_two_fields(fields.named, &container.attrs.moved, errors);
            field_names_differ(fields, &container.attrs.removed, errors);
        }
        Body::Enum(variants) => {
            removed_is_on_variant(&container.attrs.removed, errors);
            moves_join_two_fields(false, &container.attrs.moved, errors);
            tags_fit_and_differ(variants, errors);
            one_empty_variant_is_other(variants, errors);
            let names = variants.iter().map(Variant::name);
            let aliases = variants.iter().flat_map(|variant| variant.attrs.aliases.clone());
            names_differ(names.chain(aliases), errors);
            for variant in variants {
                removed_needs_names(variant.fields.named, &variant.attrs.removed, errors);
                moves_join_two_fields(variant.fields.named, &variant.attrs.moved, errors);
                field_names_differ(&variant.fields, &variant.attrs.removed, errors);
            }
        }
    }
}

/// A rule for `Deserialize` alone. `bound` turns it off, for a type that holds no such value.
pub fn static_cows_can_be_owned(container: &Container<'_>, errors: &mut Errors) {
    let unreached = (container
        .fields()
        .filter(|_| container.attrs.bound.is_none() && container.attrs.encoding.is_none()))
    .filter(|field| field.is_native() && tokens::static_cow_depth(field.ty).is_none())
    .filter_map(|field| tokens::find_held(field.ty, tokens::is_static_cow));
    for cow in unreached {
        let message = "here a `Cow<'static, _>` would have to borrow from the input; \
                       wrap it in a tuple struct of one field, which has the same bytes and owns it";
        errors.push(syn::Error::new_spanned(cow, message));
    }
}

fn adapted_type_stores_no_fields(container: &Container<'_>, errors: &mut Errors) {
    let attrs = &container.attrs;
    let flags = attrs.plain.iter().chain(&attrs.bit_packed).map(|flag| flag.span);
    let names = attrs.removed.iter().chain(attrs.moved.iter().map(|it| &it.from)).map(LitStr::span);
    let keys = container.fields().flat_map(|field| &field.attrs.keys).map(syn::Ident::span);
    let variants = if let Body::Enum(variants) = &container.body { &variants[..] } else { &[] };
    let variants = variants.iter().filter(|it| it.attrs.is_given).map(|it| it.ident);
    let variants = variants.chain(container.skipped_variants.iter().copied()).map(syn::Ident::span);
    for span in
        flags.chain(attrs.remote.iter().map(|it| it.span)).chain(names).chain(keys).chain(variants)
    {
        errors.add(
            span,
            "this type is stored through its adapter, so an attribute here does nothing; remove it",
        );
    }
}

fn mirror_is_never_a_value(container: &Container<'_>, errors: &mut Errors) {
    let attrs = &container.attrs;
    let spans =
        attrs.bit_packed.iter().map(|it| it.span).chain(attrs.validate.iter().map(|it| it.span));
    for span in spans.filter(|_| attrs.remote.is_some()) {
        let message = "with `remote`, the other type is written field by field; \
                       for this attribute, convert it to the mirror with `with = serial::with::Via<..>`";
        errors.add(span, message);
    }
}

fn plain_has_plain_fields(container: &Container<'_>, errors: &mut Errors) {
    let Some(plain) = &container.attrs.plain else { return };
    if let Body::Enum(_) = container.body {
        errors.add(plain.span, "not all bytes are a variant of an enum; remove `plain`");
    } else if container.attrs.validate.is_some() {
        errors.add(plain.span, "a `plain` type is copied unchecked; remove `plain` or `validate`");
    }
}

fn bit_packed_has_fixed_widths(container: &Container<'_>, errors: &mut Errors) {
    let Some(packed) = &container.attrs.bit_packed else { return };
    if container.attrs.plain.is_some() {
        errors
            .add(packed.span, "a `plain` type is copied as it is; remove `plain` or `bit_packed`");
    }
    for field in container.fields().filter(|field| !field.is_skipped()) {
        for key in &field.attrs.keys {
            let fix = match key.to_string().as_str() {
                "varint" => "use `range(min = .., max = ..)`",
                "max_len" | "sorted" | "serde" => "move this field to an ordinary struct around it",
                _ => continue,
            };
            errors.add(key.span(), format!("`{key}` has no place in a `bit_packed` type; {fix}"));
        }
    }
}

fn skipped_field_has_no_encoding(field: &Field<'_>, errors: &mut Errors) {
    let needless = field.attrs.keys.iter().filter(|key| *key != "skip" && *key != "default");
    for key in needless.filter(|_| field.is_skipped()) {
        errors.add(key.span(), format!("a skipped field is not stored; remove `{key}` or `skip`"));
    }
}

fn only_named_field_is_renamed(field: &Field<'_>, errors: &mut Errors) {
    let naming = field.attrs.keys.iter().filter(|key| *key == "rename" || *key == "alias");
    for key in naming.filter(|_| field.name().is_none() && !field.is_skipped()) {
        errors.add(key.span(), format!("a tuple field goes by its position; remove `{key}`"));
    }
}

fn only_named_field_takes_fields(field: &Field<'_>, errors: &mut Errors) {
    let takers = field.attrs.migrations.iter().filter(|migration| migration.takes_fields);
    for migration in takers.filter(|_| field.name().is_none()) {
        let message = "`fields` goes by names, and a tuple has none; \
                       put `migrate(from = ..)` on the type or variant";
        errors.add(migration.span, message);
    }
}

fn merged_map_has_own_bytes(field: &Field<'_>, errors: &mut Errors) {
    let encoding = field.attrs.encoding.as_ref().map(|encoding| &encoding.value);
    if let Some(merge) = &field.attrs.merge
        && !matches!(encoding, None | Some(Encoding::Sorted))
    {
        let message = "`merge` cannot see through an adapter; \
                       wrap the map's values in a tuple struct of one field, and adapt that";
        errors.add(merge.span, message);
    }
}

fn moves_join_two_fields(named: bool, moved: &[Move], errors: &mut Errors) {
    for Move { from, to } in moved {
        for end in [from, to] {
            name_can_be_stored(end, errors);
            if end.value().split('.').any(str::is_empty) {
                errors
                    .add(end.span(), "write the names of fields joined by dots, as in `stats.hp`");
            }
        }
        if !named {
            errors.add(from.span(), "`moved` goes on a struct or variant with named fields");
        } else if from.value() == to.value() {
            errors.add(to.span(), "the field is where it was; remove `moved`");
        }
    }
}

fn only_text_has_quoted_default(field: &Field<'_>, errors: &mut Errors) {
    let is_str = tokens::find_held(field.ty, tokens::is_reference).is_some();
    if let Some(text) = field.attrs.quoted_default.as_ref().filter(|_| !is_str) {
        let message = "`default` takes an expression: write `default = function()` for a call, \
                       or `default = \"text\".into()` for text";
        errors.add(text.span(), message);
    }
}

fn serde_field_has_no_max_len(field: &Field<'_>, errors: &mut Errors) {
    let is_serde = field.attrs.keys.iter().any(|key| key == "serde");
    if let Some(max_len) = field.attrs.max_len.as_ref().filter(|_| is_serde) {
        let message = "a `serde` field does not start with its length; \
                       remove `max_len`, and check the length in a `validate` function";
        errors.add(max_len.span, message);
    }
}

fn newtype_has_no_rules(fields: &Fields<'_>, errors: &mut Errors) {
    let keys = fields.newtype().into_iter().flat_map(|field| &field.attrs.keys);
    for key in keys.filter(|key| *key == "default" || *key == "migrate") {
        let home = if key == "migrate" { "the type" } else { "the fields that hold this type" };
        let message =
            format!("a tuple struct of one field is stored as that field; put `{key}` on {home}");
        errors.add(key.span(), message);
    }
}

fn removed_needs_names(named: bool, removed: &[LitStr], errors: &mut Errors) {
    for name in removed.iter().filter(|name| !named && name.value().parse::<usize>().is_ok()) {
        let message = "a tuple field cannot be removed by position; use `migrate` where it is held";
        errors.add(name.span(), message);
    }
}

fn removed_is_on_variant(removed: &[LitStr], errors: &mut Errors) {
    if let Some(name) = removed.first() {
        let message = "put `removed` on the variant that lost the field; \
                       a removed variant needs no attribute, and `other` can stand in for it";
        errors.add(name.span(), message);
    }
}

fn field_names_differ(fields: &Fields<'_>, removed: &[LitStr], errors: &mut Errors) {
    let names = fields.stored().filter_map(Field::name);
    let aliases = fields.stored().flat_map(|field| field.attrs.aliases.clone());
    names_differ(names.chain(aliases).chain(removed.iter().cloned()), errors);
}

fn names_differ(names: impl Iterator<Item = LitStr>, errors: &mut Errors) {
    let mut seen = Vec::new();
    for name in names {
        name_can_be_stored(&name, errors);
        if let Err(place) = seen.binary_search(&name.value()) {
            seen.insert(place, name.value());
            continue;
        }
        let message = format!(
            "the name `{}` is used twice, so a save that has it would be ambiguous; \
             store the newer one under another name with `rename`",
            name.value()
        );
        errors.add(name.span(), message);
    }
}

fn name_can_be_stored(name: &LitStr, errors: &mut Errors) {
    let len = name.value().len();
    if len > MAX_NAME_LEN {
        let message = format!(
            "this name takes {len} bytes, and a save can hold names of {MAX_NAME_LEN}; shorten it"
        );
        errors.add(name.span(), message);
    }
}

/// Tags that only the compiler can work out are checked by constants in the expansion.
fn tags_fit_and_differ(variants: &[Variant<'_>], errors: &mut Errors) {
    let mut owners = Vec::new();
    for variant in variants {
        let Tag::Known(tag) = variant.tag else { continue };
        let flaw = if u32::try_from(tag).is_err() {
            "does not fit `u32`".to_owned()
        } else {
            let place = owners.partition_point(|&(other, _)| other < tag);
            owners.insert(place, (tag, variant.ident));
            match owners.get(place + 1) {
                Some((other, owner)) if *other == tag => format!("is also that of `{owner}`"),
                _ => continue,
            }
        };
        let ident = variant.ident;
        let message =
            format!("the tag {tag} of `{ident}` {flaw}; set one with `#[serial(tag = N)]`");
        errors.add(variant.tag_span, message);
    }
}

fn one_empty_variant_is_other(variants: &[Variant<'_>], errors: &mut Errors) {
    let marked =
        variants.iter().filter_map(|variant| Some((variant, variant.attrs.other.as_ref()?)));
    for (earlier, (variant, other)) in marked.enumerate() {
        if earlier > 0 {
            errors.add(other.span, "only one variant can be `other`; remove this one");
        } else if variant.fields.stored().next().is_some() {
            errors
                .add(other.span, "nothing could fill these fields; put `other` on a unit variant");
        }
    }
}

pub fn baselines_own_their_data(container: &Container<'_>, errors: &mut Errors) {
    if let Some(parameter) = container.generics.lifetimes().next() {
        let message = "a type that derives `Delta` outlives the packets that change it, so it \
                       cannot borrow; use owned fields such as `String` and `Vec`";
        errors.add(parameter.lifetime.span(), message);
    }
}
