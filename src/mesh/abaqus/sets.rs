//! Named sets of nodes, elements or faces. Names have no letter case.

use std::collections::{HashMap, HashSet};

use super::lines::{Block, Line};
use crate::error::Result;

/// Sets may name other sets, so a short file could otherwise ask for any amount of memory.
const MOST_MEMBERS: u64 = 50_000_000;
const FEW_MEMBERS: u64 = 100_000;
const BYTES_PER_MEMBER: f64 = 24.0;

pub(super) struct Set<T> {
    pub name: String,
    pub members: Vec<T>,
    /// The members of each set that it joins, if it is nothing but other sets.
    pub pieces: Vec<Vec<T>>,
    /// Abaqus/CAE made it for its own use.
    pub is_internal: bool,
    in_part: bool,
}

pub(super) struct Sets<T> {
    pub all: Vec<Set<T>>,
    by_name: HashMap<String, usize>,
    members: u64,
    /// The assembly's own nodes or elements, such as reference points. The part may use the same numbers.
    pub outside_part: HashSet<u64>,
}

impl<T> Default for Sets<T> {
    fn default() -> Self {
        Sets { all: Vec::new(), by_name: HashMap::new(), members: 0, outside_part: HashSet::new() }
    }
}

/// Where a keyword stands: in the part or its instance, or outside both.
#[derive(Default)]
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
        let advice = "check the numbers on this line";
        if self.members > MOST_MEMBERS {
            return Err(line.error(format!("the sets have more than {MOST_MEMBERS} members in all")).note(advice));
        }
        if count > FEW_MEMBERS {
            let room = crate::machine::check_room("this set", BYTES_PER_MEMBER * self.members as f64);
            room.map_err(|error| line.error(error.message()).note(advice))?;
        }
        Ok(())
    }

    pub fn add(&mut self, name: &str, block: &Block, scope: &Scope, members: Vec<T>) -> &mut Set<T> {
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
                pieces: Vec::new(),
                is_internal: block.has("INTERNAL"),
                in_part: scope.in_part,
            });
            self.all.len() - 1
        });
        let set = &mut self.all[index];
        set.members.extend(members);
        set.pieces.clear();
        set
    }

    pub fn named(&self, name: &str) -> Option<&Set<T>> {
        self.by_name.get(&name.to_lowercase()).map(|&index| &self.all[index])
    }

    /// The members of the set that a field of `block` names, with or without its instance.
    pub fn members_of(&mut self, block: &Block, line: &Line, field: &str, scope: &Scope) -> Result<Vec<T>> {
        let field = field.replace('"', "");
        let of_instance = block.get("INSTANCE").map(|instance| format!("{instance}.{field}"));
        let names = [of_instance.as_deref(), Some(&field), scope.local(&field)];
        let Some(&index) = names.into_iter().flatten().find_map(|name| self.by_name.get(&name.to_lowercase())) else {
            let known = self.all.iter().take(40).map(|set| &set.name);
            let error = line.error(format!("no set named \"{field}\" has been defined"));
            return Err(error.suggest(&field, "the sets so far are", known));
        };
        self.make_room(line, self.all[index].members.len() as u64)?;
        Ok(self.all[index].members.clone())
    }
}

impl Sets<u64> {
    /// Whether a number with no instance before it is the part's.
    fn is_of_part(&self, label: u64, block: &Block, scope: &Scope) -> bool {
        scope.in_part || !self.outside_part.contains(&label) || block.has("INSTANCE")
    }

    /// What one field stands for: a number, or the members of a set.
    pub fn resolve(&mut self, block: &Block, line: &Line, field: &str, scope: &Scope) -> Result<Vec<u64>> {
        let plain = field.replace('"', "");
        if let Ok(label) = plain.parse() {
            return Ok(Vec::from_iter(self.is_of_part(label, block, scope).then_some(label)));
        }
        match scope.local(&plain).map(str::parse) {
            Some(Ok(label)) => Ok(vec![label]),
            _ => self.members_of(block, line, field, scope),
        }
    }

    /// The members that the data lines of a set list or generate, field by field or line by line.
    pub fn read(&mut self, block: &Block, scope: &Scope) -> Result<Vec<Vec<u64>>> {
        let mut members = Vec::new();
        for line in &block.data {
            let fields = line.fields().filter(|field| !field.is_empty());
            if !block.has("GENERATE") {
                for field in fields {
                    members.push(self.resolve(block, line, field, scope)?);
                }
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
            self.make_room(line, ((last - first) / step).saturating_add(1))?;
            let labels = (first..=last).step_by(step as usize);
            members.push(labels.filter(|&label| self.is_of_part(label, block, scope)).collect());
        }
        Ok(members)
    }
}
