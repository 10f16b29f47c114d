//! Named sets of nodes, elements or faces. Names have no letter case.

use std::collections::HashMap;

use super::lines::{Block, Line};
use crate::error::Result;

/// Sets may name other sets, so a short file could otherwise ask for any amount of memory.
const MOST_MEMBERS: u64 = 50_000_000;

pub(super) struct Set<T> {
    pub name: String,
    pub members: Vec<T>,
    /// Abaqus/CAE made it for its own use.
    pub is_internal: bool,
    in_part: bool,
}

pub(super) struct Sets<T> {
    pub all: Vec<Set<T>>,
    by_name: HashMap<String, usize>,
    members: u64,
}

impl<T> Default for Sets<T> {
    fn default() -> Self {
        Sets { all: Vec::new(), by_name: HashMap::new(), members: 0 }
    }
}

/// Where a keyword stands: in the part or its instance, or outside both.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub in_part: bool,
    pub instance: String,
}

impl Scope {
    /// A name or a number without the instance before it, if it has that.
    pub fn local<'a>(&self, field: &'a str) -> Option<&'a str> {
        let (head, rest) = field.split_at_checked(self.instance.len())?;
        rest.strip_prefix('.').filter(|_| head.eq_ignore_ascii_case(&self.instance))
    }
}

impl<T: Copy> Sets<T> {
    fn make_room(&mut self, line: &Line, count: u64) -> Result<()> {
        self.members = self.members.saturating_add(count);
        (self.members <= MOST_MEMBERS).then_some(()).ok_or_else(|| {
            line.error(format!("the sets have more than {MOST_MEMBERS} members in all"))
                .note("check the numbers on this line")
        })
    }

    pub fn add(&mut self, name: &str, block: &Block, scope: &Scope, members: Vec<T>) {
        // The part and the assembly each have names of their own. The part's then goes by INSTANCE.NAME.
        if let Some(&index) =
            self.by_name.get(&name.to_lowercase()).filter(|&&index| self.all[index].in_part && !scope.in_part)
        {
            self.all[index].name = format!("{}.{name}", scope.instance);
            self.by_name.insert(self.all[index].name.to_lowercase(), index);
            self.by_name.remove(&name.to_lowercase());
        }
        let index = *self.by_name.entry(name.to_lowercase()).or_insert_with(|| {
            self.all.push(Set {
                name: name.to_owned(),
                members: Vec::new(),
                is_internal: block.has("INTERNAL"),
                in_part: scope.in_part,
            });
            self.all.len() - 1
        });
        self.all[index].members.extend(members);
    }

    pub fn has(&self, name: &str) -> bool {
        self.by_name.contains_key(&name.to_lowercase())
    }
}

impl Sets<u64> {
    /// What one field stands for: a number, or the members of a set.
    pub fn resolve(&mut self, line: &Line, field: &str, scope: &Scope) -> Result<Vec<u64>> {
        let local = scope.local(field).unwrap_or(field);
        if let Ok(label) = local.parse() {
            return Ok(vec![label]);
        }
        let index = [field, local].iter().find_map(|name| self.by_name.get(&name.to_lowercase()).copied()).ok_or_else(
            || {
                line.error(format!("no set named \"{field}\" has been defined")).suggest(
                    field,
                    "the sets so far are",
                    self.all.iter().take(40).map(|set| &set.name),
                )
            },
        )?;
        self.make_room(line, self.all[index].members.len() as u64)?;
        Ok(self.all[index].members.clone())
    }

    /// The members that the data lines of a set list, or generate.
    pub fn read(&mut self, block: &Block, scope: &Scope) -> Result<Vec<u64>> {
        let mut members = Vec::new();
        for line in &block.data {
            let fields = line.fields().filter(|field| !field.is_empty());
            if !block.has("GEN") {
                fields
                    .into_iter()
                    .try_for_each(|field| self.resolve(line, field, scope).map(|found| members.extend(found)))?;
                continue;
            }
            let (first, last, step) = match fields.map(|field| line.label(field)).collect::<Result<Vec<u64>>>()?[..] {
                [first, last] if first <= last => (first, last, 1),
                [first, last, step] if first <= last && step > 0 => (first, last, step),
                _ => {
                    return Err(line
                        .error("this is not a range")
                        .note("with GENERATE, write the first number, the last, and the step"));
                }
            };
            self.make_room(line, (last - first) / step)?;
            members.extend((first..=last).step_by(step as usize));
        }
        Ok(members)
    }
}
