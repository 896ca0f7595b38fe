//! Numbers, dates and times written to a picture.

use vertq_values::{
    Atomic, DatePicture, DecimalFormat, Error, IntegerPicture, NumberPicture, QName, Result,
    excerpt, split_qname, trim,
};

use crate::call::Call;
use crate::environment::Environment;
use crate::function::Function;
use crate::vector::Sequences;

pub fn functions() -> Vec<Function> {
    const OPTION: &str = "xs:string?";
    let date = |name, parameters| {
        let help =
            "The value written to a picture such as [D] [MNn] [Y] or [H01]:[m01], in English.";
        Function::new(name, parameters, "xs:string?", help, format_date).optional_together(3)
    };
    vec![
        Function::new(
            "fn:format-integer",
            &["xs:integer?", "xs:string", OPTION],
            "xs:string",
            "The integer written to a picture such as 001, I, a or Ww;o, in English.",
            format_integer,
        )
        .optional(1),
        Function::new(
            "fn:format-number",
            &["xs:numeric?", "xs:string", OPTION],
            "xs:string",
            "The number written to a picture such as #,##0.00, in a declared decimal format.",
            format_number,
        )
        .optional(1),
        date("fn:format-dateTime", &["xs:dateTime?", "xs:string", OPTION, OPTION, OPTION]),
        date("fn:format-date", &["xs:date?", "xs:string", OPTION, OPTION, OPTION]),
        date("fn:format-time", &["xs:time?", "xs:string", OPTION, OPTION, OPTION]),
    ]
}

/// The last picture and the arguments that made it, since rows nearly always share one.
struct LastPicture<P, const N: usize>(Option<([Option<Atomic>; N], P)>);

impl<P, const N: usize> LastPicture<P, N> {
    fn get(
        &mut self,
        arguments: [Option<&Atomic>; N],
        parse: impl FnOnce([Option<&str>; N]) -> Result<P>,
    ) -> Result<&P> {
        self.0.take_if(|(last, _)| last.each_ref().map(Option::as_ref) != arguments);
        match &mut self.0 {
            Some((_, picture)) => Ok(picture),
            stale => {
                let picture = parse(arguments.map(|text| text?.as_str()))?;
                Ok(&stale.insert((arguments.map(Option::<&_>::cloned), picture)).1)
            }
        }
    }
}

fn written(write: impl FnOnce(&mut String)) -> Result<Option<Atomic>> {
    let mut out = String::new();
    write(&mut out);
    Ok(Some(Atomic::string(out)))
}

fn format_integer(call: Call<'_>) -> Result<Sequences> {
    let mut last = LastPicture(None);
    call.each_atomic(|_, [value, picture]| {
        let Some(&Atomic::Integer(value, _)) = value else { return written(|_| {}) };
        let picture =
            last.get([picture], |[picture]| IntegerPicture::parse(picture.unwrap_or("")))?;
        written(|out| picture.write(value, out))
    })
}

fn format_number(call: Call<'_>) -> Result<Sequences> {
    let (environment, standard) = (call.environment, DecimalFormat::default());
    let mut last = LastPicture(None);
    call.each_atomic(|_, [value, picture, name]| {
        let picture = last.get([picture, name], |[picture, name]| {
            let format = decimal_format(environment, name)?.unwrap_or(&standard);
            NumberPicture::parse(picture.unwrap_or(""), format)
        })?;
        written(|out| picture.write(value.unwrap_or(&Atomic::Double(f64::NAN)), out))
    })
}

/// The declared format with this name. Only the unnamed one need not be declared.
fn decimal_format<'a>(
    environment: &'a Environment,
    name: Option<&str>,
) -> Result<Option<&'a DecimalFormat>> {
    let declared = |name: Option<QName>| {
        environment.decimal_formats.iter().find(|format| format.0 == name).map(|format| &format.1)
    };
    let Some(name) = name.map(trim) else { return Ok(declared(None)) };
    let expanded = match name.strip_prefix("Q{").and_then(|rest| rest.split_once('}')) {
        Some((namespace, local)) => Some(QName::new(trim(namespace), "", local)),
        None => split_qname(name).and_then(|(prefix, local)| match prefix {
            "" => Some(QName::new("", "", local)),
            _ => Some(QName::new(environment.namespaces.resolve(prefix)?, prefix, local)),
        }),
    };
    expanded.and_then(|name| declared(Some(name))).map(Some).ok_or_else(|| {
        Error::coded("FODF1280", format!("no decimal format \"{}\" is declared", excerpt(name)))
    })
}

fn format_date(call: Call<'_>) -> Result<Sequences> {
    let mut last = LastPicture(None);
    call.each_atomic(|environment, [value, picture, language, calendar, place]| {
        let Some(&Atomic::DateTime(value, kind)) = value else { return Ok(None) };
        let arguments = [picture, language, calendar, place];
        let picture = last.get(arguments, |[picture, language, calendar, place]| {
            if let Some((prefix, _)) = calendar.and_then(split_qname)
                && environment.namespaces.resolve(prefix).is_none()
            {
                let message =
                    format!("the calendar's prefix `{}` is not declared", excerpt(prefix));
                return Err(Error::coded("FOFD1340", message));
            }
            DatePicture::parse(picture.unwrap_or(""), kind)?.localized(language, calendar, place)
        })?;
        written(|out| picture.write(value, out))
    })
}
