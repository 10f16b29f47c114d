//! The material models and the presets that a file can name.

use std::sync::Arc;

use super::cap::Cap;
use super::drucker_prager::DruckerPrager;
use super::elastic::Elastic;
use super::mohr_coulomb::MohrCoulomb;
use super::varying::with_variation;
use super::viscous_keys::{BURGERS_KEYS, MAXWELL_KEYS, read_viscoelastic};
use super::von_mises::VonMises;
use super::{MAX_STATE_VARIABLES, Material, MatsuokaSoil};
use crate::error::Result;
use crate::input::{Key, Kind, Section, Variant};

/// Each preset's name and text. The text's first line is a comment that says what it is.
pub(crate) const PRESETS: &[(&str, &str)] = &[
    ("shirakawa-clay", include_str!("presets/shirakawa-clay.toml")),
    ("toyoura-sand", include_str!("presets/toyoura-sand.toml")),
    ("mccormick-ranch-sand", include_str!("presets/mccormick-ranch-sand.toml")),
    ("hatano-clay", include_str!("presets/hatano-clay.toml")),
    ("hatano-sand", include_str!("presets/hatano-sand.toml")),
    ("hatano-crushed-stone", include_str!("presets/hatano-crushed-stone.toml")),
    ("matsuoka-toyoura-sand", include_str!("presets/matsuoka-toyoura-sand.toml")),
    ("matsuoka-ishii-sand", include_str!("presets/matsuoka-ishii-sand.toml")),
    ("matsuoka-sagami-sand", include_str!("presets/matsuoka-sagami-sand.toml")),
    ("matsuoka-ottawa-sand", include_str!("presets/matsuoka-ottawa-sand.toml")),
    ("matsuoka-glass-beads", include_str!("presets/matsuoka-glass-beads.toml")),
    ("matsuoka-fujinomori-clay", include_str!("presets/matsuoka-fujinomori-clay.toml")),
    ("matsuoka-umeda-clay", include_str!("presets/matsuoka-umeda-clay.toml")),
];

type Reader = dyn Fn(&Section) -> Result<Arc<dyn Material>> + Send + Sync;

#[derive(Clone)]
struct Entry {
    name: &'static str,
    keys: Vec<Key>,
    read: Arc<Reader>,
}

/// The material models that `model = "…"` can name. The default has the built-in ones.
#[derive(Clone)]
pub struct Materials(Vec<Entry>);

impl Default for Materials {
    fn default() -> Materials {
        Materials(Vec::new())
            .with_soil("cap", Cap::KEYS, Cap::read)
            .with_soil("elastic", Elastic::KEYS, Elastic::read)
            .with_model("drucker-prager", DruckerPrager::KEYS, DruckerPrager::read)
            .with_soil("mohr-coulomb", MohrCoulomb::KEYS, MohrCoulomb::read)
            .with_model("von-mises", VonMises::KEYS, VonMises::read)
            .with_model("maxwell", MAXWELL_KEYS, |section| read_viscoelastic(section, false))
            .with_model("burgers", BURGERS_KEYS, |section| read_viscoelastic(section, true))
            .with_soil("matsuoka", MatsuokaSoil::KEYS, MatsuokaSoil::read)
    }
}

impl Materials {
    /// The keys that choose a law, in any table of a material.
    pub(crate) const KEYS: &[Key] = &[
        Key::new("model", Kind::RegisteredVariant, "The stress–strain law").default(&"cap"),
        Key::choice("preset", &PRESETS, "Constants to start from; any key given beside it overrides it").incidental(),
        super::PoreFluid::KEY,
    ];

    /// Adds a model, or replaces the one of that name.
    ///
    /// `read` builds it from its table in the file. That table may hold only `keys`, and those that every material
    /// has: `model`, `preset`, `regions`, `density`, `damping`, `quadrature`, `structure` and `pore_fluid`.
    #[must_use]
    pub fn register<M: Material + 'static>(
        self,
        name: &'static str,
        keys: &'static [&'static str],
        read: impl Fn(&Section) -> Result<M> + Send + Sync + 'static,
    ) -> Materials {
        let describe = |key: &&'static str| Key::new(key, Kind::Any, "A constant of a registered model");
        self.with_model(name, &keys.iter().map(describe).collect::<Vec<_>>(), read)
    }

    fn with_model<M: Material + 'static>(
        self,
        name: &'static str,
        keys: &[Key],
        read: impl Fn(&Section) -> Result<M> + Send + Sync + 'static,
    ) -> Materials {
        self.with_entry(name, keys, Arc::new(move |section| Ok(Arc::new(read(section)?))))
    }

    /// Adds a model whose moduli may vary.
    fn with_soil<M: Material + 'static>(
        self,
        name: &'static str,
        keys: &[Key],
        read: fn(&Section) -> Result<M>,
    ) -> Materials {
        self.with_entry(name, keys, Arc::new(move |section| with_variation(section, Arc::new(read(section)?))))
    }

    fn with_entry(mut self, name: &'static str, keys: &[Key], read: Arc<Reader>) -> Materials {
        let entry = Entry { name, keys: keys.to_vec(), read };
        match self.0.iter_mut().find(|known| known.name == name) {
            Some(known) => *known = entry,
            None => self.0.push(entry),
        }
        self
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &'static str> {
        self.0.iter().map(|entry| entry.name)
    }

    /// Each model's name and keys.
    pub(crate) fn variants(&self) -> Vec<Variant<'_>> {
        self.0.iter().map(|entry| (entry.name, &entry.keys[..])).collect()
    }

    /// Builds the material of a table that has its model's keys and `keys`, among which are [`Materials::KEYS`].
    pub(crate) fn read(&self, section: &Section, keys: &[Key]) -> Result<Arc<dyn Material>> {
        section.declare_with(keys, &self.variants())?;
        let entries: Vec<_> = self.0.iter().map(|entry| (entry.name, entry)).collect();
        let entry = section.choice("model", &entries)?;
        let material = (entry.read)(section).map_err(|error| match section.has("model") {
            true => error,
            false => error.note("with no `model` or `preset`, a material is model = \"cap\""),
        })?;
        if material.state_names().len() > MAX_STATE_VARIABLES {
            return Err(
                section.invalid("model", format!("a material may have at most {MAX_STATE_VARIABLES} state variables"))
            );
        }
        Ok(material)
    }
}
