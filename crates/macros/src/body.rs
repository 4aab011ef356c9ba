//! `#[hdl]`: restates what `#[hdl_gen]` cannot translate in forms that it can.
//!
//! Each form is Rust that computes the value, and leaves a mark in RustHDL's syntax tree from which
//! the lowering reads it back. `hdl_support` has the types that they use.

use std::collections::BTreeSet;

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{
    Expr, ExprAssign, ExprCall, ExprField, ExprIndex, ExprMethodCall, Ident, ImplItem,
    ImplItemMethod, ItemImpl, Member, Pat, PathArguments, Token, parse_quote,
};

pub fn expand(logic: ItemImpl) -> syn::Result<TokenStream> {
    let [ImplItem::Method(update)] = &logic.items[..] else {
        return Err(syn::Error::new_spanned(
            &logic,
            "`#[hdl]` takes an `impl Logic` with only `update`",
        ));
    };
    let (update, block) = (rewritten(update.clone()), &logic.self_ty);
    let (generics, _, bounds) = logic.generics.split_for_impl();
    Ok(quote! {
        const _: () = {
            #[allow(unused_imports)]
            use hdl_support::compact::{Box, Itself, ast, vec};

            impl #generics hdl_support::compact::Body for #block #bounds {
                #[hdl_gen]
                #[allow(unused_parens, clippy::reversed_empty_ranges, clippy::unnecessary_cast)]
                #update
            }
        };

        impl #generics Logic for #block #bounds {
            fn update(&mut self) {
                hdl_support::compact::Body::update(self);
            }

            fn connect(&mut self) {
                hdl_support::compact::Body::connect(self);
            }

            fn hdl(&self) -> ast::Verilog {
                hdl_support::compact::tree(self)
            }
        }
    })
}

fn rewritten(mut update: ImplItemMethod) -> ImplItemMethod {
    let mut rewriter = Rewriter::default();
    rewriter.visit_block_mut(&mut update.block);
    // The tree has the values of a loop's bounds, so a loop of no passes can carry a constant's.
    for constant in rewriter.constants {
        let mark = format_ident!("__{constant}");
        update.block.stmts.insert(0, parse_quote!(for #mark in (#constant as u64)..0_u64 {}));
    }
    update
}

#[derive(Default)]
struct Rewriter {
    constants: BTreeSet<Ident>,
    /// Those of all the loops.
    variables: BTreeSet<Ident>,
}

fn is_constant(name: &Ident) -> bool {
    let name = name.to_string();
    name.starts_with(char::is_uppercase) && !name.contains(char::is_lowercase)
}

impl Rewriter {
    fn has_variable(&self, tokens: TokenStream) -> bool {
        tokens.into_iter().any(|token| match token {
            TokenTree::Ident(name) => self.variables.contains(&name),
            TokenTree::Group(group) => self.has_variable(group.stream()),
            _ => false,
        })
    }

    /// `hdl_gen` learns a cast's width by calling it outside its loops, where their variables are
    /// unknown. So such a cast is written with its value and its type apart.
    fn cast(&self, call: &ExprCall) -> Option<Expr> {
        let (Expr::Path(function), Some(value)) = (&*call.func, call.args.first()) else {
            return None;
        };
        let function =
            function.path.segments.last().filter(|_| self.has_variable(value.to_token_stream()))?;
        let PathArguments::AngleBracketed(generics) = &function.arguments else { return None };
        let first = generics.args.first()?;
        let target = match &*function.ident.to_string() {
            "bit_cast" => quote!(Bits<#first>),
            "bits_as" => quote!(#first),
            _ => return None,
        };
        Some(parse_quote!((hdl_support::Cast * (#value) * bits_of_type::<#target>(false))))
    }
}

fn rotation(call: &ExprMethodCall) -> Option<Expr> {
    let mark = match &*call.method.to_string() {
        "rotate_left" => quote!(RotateLeft),
        "rotate_right" => quote!(RotateRight),
        _ => return None,
    };
    let (value, amount) = (&call.receiver, call.args.first()?);
    Some(parse_quote!((hdl_support::#mark * (#value) * (#amount) * bits_of_lane(#value))))
}

/// `hdl_gen` finds a field right after `.val()` or `.next` by calls outside its loops too. After
/// anything else, it leaves the whole path to the lowering.
fn field_path(field: &ExprField) -> Option<Expr> {
    let (whole, member) = (&field.base, &field.member);
    let is_next = |member: &Member| matches!(member, Member::Named(name) if name == "next");
    let is_value = match &**whole {
        Expr::MethodCall(call) => call.method == "val",
        Expr::Field(signal) => is_next(&signal.member),
        _ => false,
    };
    (is_value && !is_next(member)).then(|| parse_quote!(#whole.__itself().#member))
}

impl VisitMut for Rewriter {
    fn visit_expr_mut(&mut self, expression: &mut Expr) {
        if let Expr::Macro(call) = expression
            && let Some(expansion) = expand_macro(&call.mac)
        {
            *expression = expansion;
        }
        visit_mut::visit_expr_mut(self, expression);
        let restated = match &*expression {
            Expr::Path(path) => {
                self.constants.extend(path.path.get_ident().filter(|n| is_constant(n)).cloned());
                None
            }
            Expr::Assign(ExprAssign { left, right, .. }) => match &**left {
                Expr::Index(ExprIndex { expr, index, .. }) => {
                    Some(parse_quote!(#expr.__slots[#index].__lane = #right))
                }
                _ => None,
            },
            Expr::Call(call) => self.cast(call),
            Expr::MethodCall(call) => rotation(call),
            Expr::Field(field) => field_path(field),
            _ => None,
        };
        if let Some(restated) = restated {
            *expression = restated;
        }
    }

    // A loop's bounds are evaluated in Rust.
    fn visit_expr_for_loop_mut(&mut self, repeat: &mut syn::ExprForLoop) {
        if let Pat::Ident(variable) = &repeat.pat {
            self.variables.insert(variable.ident.clone());
        }
        // `hdl_gen` appends a call to each.
        if let Expr::Range(range) = &mut *repeat.expr {
            for bound in range.from.iter_mut().chain(&mut range.to) {
                *bound = parse_quote!((#bound));
            }
        }
        self.visit_block_mut(&mut repeat.body);
    }
}

fn expand_macro(call: &syn::Macro) -> Option<Expr> {
    let arguments = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated).ok()?;
    let arguments = arguments.iter();
    match &*call.path.get_ident()?.to_string() {
        "cat" => Some(parse_quote!((hdl_support::Cat #(* (#arguments))*).into())),
        "wire_up" => {
            Some(parse_quote!(hdl_support::WireUp::join(#(#arguments)*, &mut hdl_support::WireUp)))
        }
        _ => None,
    }
}
