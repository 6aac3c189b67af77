-- Fixed budget years, the ledger, and work that is not done.

-- The name and the first day of the period that a cycle planned for. An older cycle's began on its planning date.
ALTER TABLE cycles ADD COLUMN budget_year TEXT;
ALTER TABLE cycles ADD COLUMN year_start TEXT;

-- Each value that a setting with no year of its own has had, and the period that it counts from. Never pruned.
CREATE TABLE tied_settings (
    id INTEGER PRIMARY KEY,
    setting TEXT NOT NULL,
    value TEXT NOT NULL,
    seen TEXT NOT NULL,
    since TEXT NOT NULL,
    counts_from TEXT NOT NULL
) STRICT;

-- The newest good cycle's alone.
CREATE TABLE cycle_ledger (
    budget TEXT NOT NULL,
    budget_year TEXT NOT NULL,
    period INTEGER NOT NULL,
    start TEXT NOT NULL,
    allotted REAL,
    carried_in REAL NOT NULL,
    spent REAL NOT NULL,
    committed REAL NOT NULL,
    recommended REAL NOT NULL,
    remaining REAL
) STRICT;

CREATE VIEW current_ledger AS
SELECT budget, budget_year, period, start, allotted, carried_in, spent, committed, recommended, remaining
FROM cycle_ledger;

DROP VIEW current_cycle;
CREATE VIEW current_cycle AS
SELECT id AS cycle, as_of, condition_index, projects, spending, id < (SELECT max(id) FROM cycles) AS stale,
       coalesce(budget_year, 'from ' || as_of) AS budget_year, coalesce(year_start, as_of) AS year_start
FROM cycles
WHERE id = (SELECT max(id) FROM cycles WHERE error IS NULL);

DROP VIEW current_recommendations;
CREATE VIEW current_recommendations AS
SELECT section_id, condition, intensity, treatment, cost, cycle, as_of, stale, budget_year
FROM current_cycle JOIN cycle_recommendations USING (cycle);

-- The names under [columns] that found a column in it, as a JSON list. Null if it was read before this was kept.
ALTER TABLE imports ADD COLUMN matched TEXT;

-- A row of work that is not done has a status, and is no observation.
DROP VIEW observations;
CREATE VIEW observations AS
WITH newest AS (
    SELECT *, row_number() OVER (
        PARTITION BY section, field, day, span, iif(tag = 'iri_in_mi', 'iri_m_km', tag)
        ORDER BY rank DESC, import DESC) AS place
    FROM standing_records WHERE field IN ('condition', 'aadt', 'esal', 'work'))
SELECT iif(span = '', section, NULL) AS section_id,
       iif(field IN ('aadt', 'esal'), 'traffic', field) AS kind,
       printf('%04d-%02d-%02d', day / 10000, day / 100 % 100, day % 100) AS date,
       CASE field WHEN 'condition' THEN tag WHEN 'work' THEN NULL ELSE field END AS measure,
       iif(field = 'work', NULL, newest.value) AS value,
       json_extract(job.value, '$.treatment') AS treatment,
       json_extract(job.value, '$.cost') AS cost,
       json_extract(job.value, '$.intensity') AS intensity,
       iif(span = '', NULL, section) AS route,
       json_extract(nullif(span, ''), '$[0]') AS from_km,
       json_extract(nullif(span, ''), '$[1]') AS to_km,
       source, sheet, line, import AS import_id
FROM newest LEFT JOIN json_each(iif(field = 'work', newest.value, '[]')) AS job
WHERE place = 1 AND json_extract(job.value, '$.status') IS NULL;
