-- Decisions, approved programmes, saved scenarios and the audit trail. None of them is ever pruned.

-- A decision has an import of its own, with no records. That gives it its precedence among the files, and a
-- retracted one is undone.
CREATE TABLE decisions (
    id INTEGER PRIMARY KEY,
    import INTEGER NOT NULL UNIQUE REFERENCES imports,
    action TEXT NOT NULL,
    summary TEXT NOT NULL,
    who TEXT NOT NULL,
    note TEXT NOT NULL,
    budget_year TEXT,
    project_id TEXT,
    cost REAL NOT NULL,
    sections TEXT NOT NULL,   -- a JSON list of ids
    amendment BLOB NOT NULL,  -- the commitments that it adds and withdraws, packed
    approval BLOB             -- the programme that it approved, packed
) STRICT;

CREATE TABLE audit (
    id INTEGER PRIMARY KEY,
    at TEXT NOT NULL,
    who TEXT NOT NULL,
    via TEXT NOT NULL,
    action TEXT NOT NULL,
    what TEXT NOT NULL,
    note TEXT NOT NULL
) STRICT;

CREATE TABLE saved_scenarios (
    name TEXT PRIMARY KEY COLLATE NOCASE,
    at TEXT NOT NULL,
    who TEXT NOT NULL,
    note TEXT NOT NULL,
    cycle INTEGER NOT NULL,
    as_of TEXT NOT NULL,
    variation TEXT NOT NULL,  -- JSON, as the API takes it
    result TEXT NOT NULL      -- JSON, as the API gave it
) STRICT;

-- The newest good cycle's alone.
CREATE TABLE cycle_approved (
    budget_year TEXT NOT NULL,
    project_id TEXT NOT NULL,
    name TEXT NOT NULL,
    treatment TEXT NOT NULL,
    approved REAL NOT NULL,
    spent REAL NOT NULL,
    committed REAL NOT NULL,
    progress TEXT NOT NULL,
    decision INTEGER NOT NULL
) STRICT;

CREATE VIEW approved_projects AS
SELECT budget_year, project_id, name, treatment, approved, spent, committed, progress, decision FROM cycle_approved;

CREATE VIEW decision_history AS
SELECT decisions.id AS decision, at, who, action, summary, note, budget_year, project_id, cost, retracted AS undone
FROM decisions JOIN imports ON imports.id = import;

CREATE VIEW audit_trail AS
SELECT id, at, who, via, action, what, note FROM audit;
