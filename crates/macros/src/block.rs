//! `#[block]`: a struct's description, and the wiring of its clock and reset.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::{Attribute, Field, Fields, Ident, ItemStruct, Lit, Meta, Path, Token, parse_quote};

pub fn expand(mut item: ItemStruct) -> syn::Result<TokenStream> {
    let (description, wiring) = (description(&item), wiring(&item));
    let Fields::Named(fields) = &mut item.fields else {
        return Err(syn::Error::new_spanned(&item, "a block's fields need names"));
    };
    let hook = quote!(#[doc(hidden)] pub about_block: hdl_support::About<Self>);
    fields.named.push(Field::parse_named.parse2(hook)?);
    let default = take_derived_default(&mut item)?.then(|| default(&item));
    Ok(quote! {
        #item
        #default
        #description
        #wiring
    })
}

/// Whether the struct derived `Default`, which it then no longer does.
fn take_derived_default(item: &mut ItemStruct) -> syn::Result<bool> {
    let mut was_derived = false;
    for derive in item.attrs.iter_mut().filter(|attribute| attribute.path.is_ident("derive")) {
        let traits = derive.parse_args_with(Punctuated::<Path, Token![,]>::parse_terminated)?;
        let (defaults, others): (Vec<Path>, _) =
            traits.into_iter().partition(|path| path.is_ident("Default"));
        was_derived |= !defaults.is_empty();
        derive.tokens = quote!((#(#others),*));
    }
    Ok(was_derived)
}

/// The derived `Default` is inlined, so each block's would be compiled again in every block above it.
fn default(item: &ItemStruct) -> TokenStream {
    let mut generics = item.generics.clone();
    generics.type_params_mut().for_each(|parameter| parameter.bounds.push(parse_quote!(Default)));
    let (block, (generics, arguments, bounds)) = (&item.ident, generics.split_for_impl());
    let fields = item.fields.iter().map(|field| &field.ident);
    quote! {
        impl #generics Default for #block #arguments #bounds {
            #[inline(never)]
            fn default() -> Self {
                Self { #(#fields: hdl_support::compact::default()),* }
            }
        }
    }
}

fn comment(attributes: &[Attribute]) -> String {
    let line = |attribute: &Attribute| match attribute.parse_meta() {
        Ok(Meta::NameValue(pair)) if pair.path.is_ident("doc") => match pair.lit {
            Lit::Str(text) => Some(text.value()),
            _ => None,
        },
        _ => None,
    };
    let unindented = |line: String| line.strip_prefix(' ').unwrap_or(&line).to_owned();
    attributes.iter().filter_map(line).map(unindented).collect::<Vec<_>>().join("\n")
}

fn description(item: &ItemStruct) -> TokenStream {
    let (block, name, own) = (&item.ident, item.ident.to_string(), comment(&item.attrs));
    let (generics, arguments, bounds) = item.generics.split_for_impl();
    let fields = item.fields.iter().filter_map(|field| {
        let (name, comment) = (field.ident.as_ref()?.to_string(), comment(&field.attrs));
        (!comment.is_empty()).then(|| quote!((#name, #comment)))
    });
    quote! {
        impl #generics hdl_support::Described for #block #arguments #bounds {
            const DESCRIPTION: &'static hdl_support::Description =
                &hdl_support::Description { name: #name, comment: #own, fields: &[#(#fields),*] };
        }
    }
}

fn type_text(field: &Field) -> String {
    field.ty.to_token_stream().to_string().replace(' ', "")
}

fn wiring(item: &ItemStruct) -> TokenStream {
    let named = |wanted: &dyn Fn(&Field, &Ident) -> bool| -> Vec<&Ident> {
        let fields = item.fields.iter();
        fields.filter_map(|field| field.ident.as_ref().filter(|name| wanted(field, name))).collect()
    };
    let clocks = named(&|field, _| type_text(field) == "Signal<In,Clock>");
    let Some(clock) = clocks.first() else { return TokenStream::new() };
    let resets = named(&|field, name| {
        type_text(field) == "Signal<In,bool>" && RESETS.iter().any(|n| name == n)
    });
    let children = named(&|field, name| {
        !name.to_string().starts_with('_')
            && !WIRES.iter().any(|start| type_text(field).starts_with(start))
    });
    let reset = resets.first().map_or(quote!(false), |reset| quote!(self.#reset.val()));
    let (block, (generics, arguments, bounds)) = (&item.ident, item.generics.split_for_impl());
    quote! {
        impl #generics hdl_support::Clocked for #block #arguments #bounds {
            fn drive(&mut self, _clock: Clock, _reset: bool) {
                hdl_support::drive(&mut self.#clock, _clock);
                #(hdl_support::drive(&mut self.#resets, _reset);)*
            }
        }

        impl #generics LogicJoin for #block #arguments #bounds {
            fn join_connect(&mut self) {
                #[allow(unused_imports)]
                use hdl_support::{IsClocked, IsNotClocked};
                let (_clock, _reset) = (self.#clock.val(), #reset);
                #(hdl_support::Child(&mut self.#children).wire_up(_clock, _reset);)*
            }
        }
    }
}

/// The names that a reset input may have. The lowering has the same.
const RESETS: [&str; 2] = ["reset", "rst"];
/// How the types of fields that are certainly not children start.
const WIRES: [&str; 3] = ["Signal<", "Setting<", "Constant<"];
