//! The grammar of a quantity: a number, then symbols with powers, joined by spaces, `*` or `/`.

use std::io::Write;

use unicode_normalization::UnicodeNormalization;

use super::symbols::SYMBOLS;
use super::{Dimension, STANDARD_GRAVITY};
use crate::error::{Error, Result, nearest};

/// A unit of measure.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Unit {
    pub text: String,
    pub dimension: Dimension,
    factor: f64,
    /// Kept apart from the factor, so that "0.06 ms" is exactly the number `6e-5`.
    power_of_ten: i32,
}

impl Unit {
    /// However the two are spelled.
    pub fn is_same_as(&self, other: &Unit) -> bool {
        self.measuring(other.dimension).is_ok_and(|unit| (unit.to_si(1.0) / other.to_si(1.0) - 1.0).abs() < 1e-12)
    }

    /// Everything after a slash divides, so `kg/m s` and `kg/(m s)` are the same.
    pub fn parse(text: &str) -> Result<Unit> {
        const LONGEST_UNIT: usize = 60;
        let mut unit = Unit { text: text.trim().to_owned(), dimension: Dimension::NONE, factor: 1.0, power_of_ten: 0 };
        let plain = plain_spelling(text);
        let malformed = || {
            Error::input(format!(
                "cannot read the unit \"{}\"",
                text.trim().chars().take(LONGEST_UNIT).collect::<String>()
            ))
            .note("write it like \"kgf/cm2\", \"m/s^2\", \"1/MPa\" or \"Pa s\"")
        };
        if plain.len() > LONGEST_UNIT {
            return Err(malformed());
        }
        for (index, part) in plain.split('/').enumerate() {
            let mut terms =
                part.split([' ', '*', '·', '⋅', '・', '.', '(', ')']).filter(|term| !term.is_empty()).peekable();
            if index > 0 && terms.peek().is_none() {
                return Err(malformed());
            }
            for term in terms.filter(|term| !(index == 0 && *term == "1" && plain.contains('/'))) {
                let (symbol, power) = split_power(term).ok_or_else(malformed)?;
                let power = if index == 0 { power } else { -power };
                let (factor, power_of_ten, dimension) = look_up(symbol)?;
                unit.factor *= factor.powi(power);
                unit.power_of_ten += power_of_ten * power;
                unit.dimension = unit.dimension.times(dimension, power);
            }
        }
        Ok(unit)
    }

    /// This unit as a measure of `wanted`. Engineers write `g` for gravity and `kg/cm2` for `kgf/cm2`,
    /// and where the wanted dimension leaves no doubt they are taken at their meaning.
    pub fn measuring(&self, wanted: Dimension) -> Result<Unit> {
        let as_unit = |factor: f64, power_of_ten: i32| Unit { dimension: wanted, factor, power_of_ten, ..self.clone() };
        let weights = [Dimension::SUBGRADE, Dimension::STRESS, Dimension::LINE_FORCE, Dimension::VISCOSITY];
        if self.dimension == wanted {
            Ok(self.clone())
        } else if wanted == Dimension::ACCELERATION && self.text == "g" {
            Ok(as_unit(STANDARD_GRAVITY, 0))
        } else if weights.contains(&wanted) && self.dimension.times(Dimension::ACCELERATION, 1) == wanted {
            Ok(as_unit(self.factor * STANDARD_GRAVITY, self.power_of_ten))
        } else if wanted == Dimension::COMPLIANCE && self.dimension.times(Dimension::ACCELERATION, -1) == wanted {
            Ok(as_unit(self.factor / STANDARD_GRAVITY, self.power_of_ten))
        } else {
            let (text, is, wanted_name) = (&self.text, self.dimension.name(), wanted.name());
            Err(Error::input(format!("wrong unit: \"{text}\" measures {is}, but {wanted_name} is needed"))
                .note(format!("units that fit: {}", wanted.examples())))
        }
    }

    pub fn to_si(&self, value: f64) -> f64 {
        if self.power_of_ten == 0 || !value.is_finite() {
            return value * self.factor;
        }
        shifted(value, self.power_of_ten).unwrap_or(f64::NAN) * self.factor
    }
}

/// A number times a power of ten, as if it had been written so. A record calls this for every sample.
fn shifted(value: f64, power_of_ten: i32) -> Option<f64> {
    let mut shortest = ryu::Buffer::new();
    let text = shortest.format_finite(value);
    let (digits, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let mut bytes = std::io::Cursor::new([0; 48]);
    write!(bytes, "{digits}e{}", exponent.parse::<i32>().ok()? + power_of_ten).ok()?;
    str::from_utf8(&bytes.get_ref()[..bytes.position() as usize]).ok()?.parse().ok()
}

/// Superscripts, full-width letters and the two mus, as plain ASCII.
fn plain_spelling(text: &str) -> String {
    let plain = |letter| match letter {
        'μ' => 'u',
        '−' => '-',
        '∕' | '⁄' => '/',
        other => other,
    };
    text.nfkc().map(plain).collect::<String>().trim().to_owned()
}

/// `cm2`, `cm^2` or `s-1`, as a symbol and its power.
fn split_power(term: &str) -> Option<(&str, i32)> {
    let end = term.find(|letter: char| letter.is_ascii_digit() || "^-+".contains(letter)).unwrap_or(term.len());
    let (symbol, power) = term.split_at(end);
    let power = if power.is_empty() { 1 } else { power.strip_prefix('^').unwrap_or(power).parse::<i8>().ok()? };
    (!symbol.is_empty() && (-9..=9).contains(&power)).then_some((symbol, power.into()))
}

/// Letter case is forgiven where it cannot matter: `KPa` is `kPa`, but `mpa` could be milli or mega.
fn look_up(symbol: &str) -> Result<(f64, i32, Dimension)> {
    let find = |same: &dyn Fn(&str) -> bool| SYMBOLS.iter().find(|entry| entry.0.iter().any(|name| same(name)));
    let same_but_for_case = |name: &str| {
        let same_prefix = !symbol.starts_with(['m', 'M'])
            || name.as_bytes()[0] == symbol.as_bytes()[0]
            || ["MS", "MM"].contains(&symbol);
        name.len() > 1 && name.eq_ignore_ascii_case(symbol) && same_prefix && name != "mPa"
    };
    if let Some(entry) = find(&|name| name == symbol).or_else(|| find(&same_but_for_case)) {
        return Ok((entry.1, entry.2, entry.3));
    }
    if ["psia", "bara"].iter().any(|absolute| symbol.eq_ignore_ascii_case(absolute)) {
        let error = Error::input(format!("\"{symbol}\" is an absolute pressure"));
        return Err(error.note("give the pressure above the atmosphere's"));
    }
    let names: Vec<&str> = SYMBOLS.iter().flat_map(|entry| entry.0).copied().filter(|name| *name != "mPa").collect();
    let error = Error::input(format!("unknown unit \"{symbol}\""));
    Err(match nearest(symbol, &names) {
        Some(name) => error.label(format!("did you mean \"{name}\"?")),
        None => error,
    })
}

/// Splits `"0.5 mm"` into its number and its unit. A number alone has no unit.
pub(crate) fn parse_quantity(text: &str) -> Result<(f64, Option<Unit>)> {
    let text = text.trim().replace('−', "-");
    let numeric =
        text.find(|letter: char| !(letter.is_ascii_digit() || "+-.eE".contains(letter))).unwrap_or(text.len());
    let (digits, rest) = text.split_at(numeric);
    if !digits.is_empty() && rest.starts_with(',') {
        return Err(
            Error::input("a number has a comma in it").note("write a decimal point, and no thousands separators")
        );
    }
    let Some(value) = digits.parse::<f64>().ok().filter(|value| value.is_finite()) else {
        return Err(Error::input("this is not a number with a unit").note("write it like \"0.5 mm\" or \"1e5 Pa\""));
    };
    Ok((value, if rest.trim().is_empty() { None } else { Some(Unit::parse(rest)?) }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    fn si(text: &str, wanted: Dimension) -> Result<f64> {
        let (value, unit) = parse_quantity(text)?;
        Ok(unit.unwrap().measuring(wanted)?.to_si(value))
    }

    #[test]
    fn spellings_give_their_si_values() {
        for (text, dimension, expected) in [
            ("23.6 kgf/cm2", Dimension::STRESS, 2_314_369.4),
            ("23.6 kgf/cm²", Dimension::STRESS, 2_314_369.4),
            ("23.6 kg/cm^2", Dimension::STRESS, 2_314_369.4),
            ("2 N/mm2", Dimension::STRESS, 2e6),
            ("15 psi", Dimension::STRESS, 103_421.359_397_5),
            ("15 psig", Dimension::STRESS, 103_421.359_397_5),
            ("20 mV", Dimension::VOLTAGE, 0.02),
            ("500 με", Dimension::NONE, 5e-4),
            ("3 KPa", Dimension::STRESS, 3e3),
            ("3 Mpa", Dimension::STRESS, 3e6),
            ("3 ㎫", Dimension::STRESS, 3e6),
            ("2.719 1/MPa", Dimension::COMPLIANCE, 2.719e-6),
            ("2.719/MPa", Dimension::COMPLIANCE, 2.719e-6),
            ("2.719 MPa⁻¹", Dimension::COMPLIANCE, 2.719e-6),
            ("0.980665 cm2/kg", Dimension::COMPLIANCE, 1e-5),
            ("450 %/s", Dimension::RATE, 4.5),
            ("1.45 g/cm3", Dimension::DENSITY, 1450.0),
            ("0.5mm", Dimension::LENGTH, 5e-4),
            ("−20 cm", Dimension::LENGTH, -0.2),
            ("60 µs", Dimension::TIME, 6e-5),
            ("60 μs", Dimension::TIME, 6e-5),
            ("0.5 g", Dimension::ACCELERATION, 4.903_325),
            ("1 kg/(m s)", Dimension::VISCOSITY, 1.0),
            ("2 MPa·s", Dimension::VISCOSITY, 2e6),
            ("1 rad", Dimension::ANGLE, 57.295_779_513_082_32),
        ] {
            assert_relative_eq!(si(text, dimension).unwrap(), expected, max_relative = 1e-12);
        }
    }

    #[test]
    fn decimal_prefixes_are_exact() {
        assert_eq!(si("0.06 ms", Dimension::TIME).unwrap(), 6e-5);
        assert_eq!(si("1.45 g/cm3", Dimension::DENSITY).unwrap(), 1450.0);
    }

    #[test]
    fn doubtful_text_is_refused() {
        for text in ["5 mm", "5 kg/m3", "5 mpa", "5 kPaa", "1,5 kPa", "kPa", "5 kPa/", "1 000 Pa", "1e999 Pa", "5 1 Pa"]
        {
            assert!(si(text, Dimension::STRESS).is_err(), "{text}");
        }
        assert!(si("5 Ms", Dimension::TIME).is_err());
        assert!(si("18 kN/m3", Dimension::DENSITY).is_err());
    }
}
