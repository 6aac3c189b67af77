//! The chart of accounts: which budgets a piece of work draws on.

use crate::plan::policy::{Budget, Policy};

/// The account of work that none of the budgets covers, where they are only by district or category. It has no money.
const UNBUDGETED: &str = "no budget";
const TOTAL: &str = "total";

#[derive(Debug, Clone, PartialEq)]
enum Scope {
    Total,
    Category(String),
    District(String),
    Unbudgeted,
}

/// A budget with the key of its setting.
pub struct NamedBudget<'a> {
    pub setting: String,
    pub budget: &'a Budget,
    scope: Scope,
}

/// In the order of their accounts.
pub fn budgets(policy: &Policy) -> impl Iterator<Item = NamedBudget<'_>> {
    let settings = &policy.settings;
    let total =
        settings.budget.iter().map(|budget| NamedBudget { setting: "plan.budget".into(), budget, scope: Scope::Total });
    let categories = settings.category_budget.iter().map(|(name, budget)| NamedBudget {
        setting: format!("plan.category_budget.{name}"),
        budget,
        scope: Scope::Category(name.clone()),
    });
    let districts = settings.district_budget.iter().map(|(name, budget)| NamedBudget {
        setting: format!("plan.district_budget.{name}"),
        budget,
        scope: Scope::District(name.clone()),
    });
    total.chain(categories).chain(districts)
}

/// An account for each budget. With no total among them, one more takes whatever they leave out.
#[derive(Debug, Clone)]
pub struct Chart {
    scopes: Vec<Scope>,
    /// There is at least one budget. If not, the only account is a total with no limit.
    pub limited: bool,
    pub total: Option<usize>,
    pub unbudgeted: Option<usize>,
}

impl Chart {
    pub fn new(policy: &Policy) -> Self {
        let mut scopes: Vec<Scope> = budgets(policy).map(|named| named.scope).collect();
        let limited = !scopes.is_empty();
        if policy.settings.budget.is_none() {
            scopes.push(if limited { Scope::Unbudgeted } else { Scope::Total });
        }
        let [total, unbudgeted] =
            [Scope::Total, Scope::Unbudgeted].map(|scope| scopes.iter().position(|s| *s == scope));
        Self { scopes, limited, total, unbudgeted }
    }

    pub fn accounts(&self) -> std::ops::Range<usize> {
        0..self.scopes.len()
    }

    pub fn name(&self, a: usize) -> String {
        match &self.scopes[a] {
            Scope::Total => TOTAL.into(),
            Scope::Category(name) => format!("category {name}"),
            Scope::District(name) => format!("district {name}"),
            Scope::Unbudgeted => UNBUDGETED.into(),
        }
    }

    pub fn category(&self, name: &str) -> Option<usize> {
        self.scopes.iter().position(|scope| matches!(scope, Scope::Category(own) if own.eq_ignore_ascii_case(name)))
    }

    pub fn district(&self, name: &str) -> Option<usize> {
        self.scopes.iter().position(|scope| matches!(scope, Scope::District(own) if own.eq_ignore_ascii_case(name)))
    }

    /// All the accounts of work that has these of a category and a district.
    pub fn drawn_on(&self, category: Option<usize>, district: Option<usize>) -> impl Iterator<Item = usize> + use<> {
        let overall = self.total.or(self.unbudgeted.filter(|_| category.or(district).is_none()));
        [overall, category, district].into_iter().flatten()
    }
}
