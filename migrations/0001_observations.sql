-- Imports and what they held. Records are never deleted: later ones supersede them.

-- One reading of one file, or one poll of a database that found something new.
CREATE TABLE imports (
    id           INTEGER PRIMARY KEY,
    source       TEXT NOT NULL,      -- a path within the inbox, or "database:" and a source's name
    digest       TEXT NOT NULL,      -- SHA-256 of the content
    rules        TEXT NOT NULL,      -- SHA-256 of the settings that it was read under
    at           TEXT NOT NULL,
    rank         INTEGER NOT NULL,   -- higher supersedes lower; a file read again under new settings keeps its rank
    records      INTEGER NOT NULL DEFAULT 0,  -- values added, changed or withdrawn
    rejected     INTEGER NOT NULL DEFAULT 0,  -- rows of which any part was set aside
    error        TEXT,               -- why none of it could be read
    retracted    INTEGER NOT NULL DEFAULT 0,
    keeps_before INTEGER             -- of the records that it no longer holds, those dated earlier stay; null: all stay
) STRICT;
CREATE INDEX imports_by_source ON imports (source, id);
CREATE INDEX imports_by_digest ON imports (digest);

-- A new version of a source adds only what differs from the last. Keyed by import first, so that loading appends.
CREATE TABLE records (
    import  INTEGER NOT NULL,
    section TEXT NOT NULL,     -- a section's id, or a route if there is a span
    field   TEXT NOT NULL,     -- condition, aadt, esal, work, relation, commitment, or an attribute such as length_km
    day     INTEGER NOT NULL,  -- yyyymmdd; 0 from an inventory; 1 from a row that lacked its date
    tag     TEXT NOT NULL,     -- a condition's index, or a relation's other section
    span    TEXT NOT NULL,     -- empty, or [from, to] in km along the route
    value   ANY NOT NULL,      -- a number or a text; JSON for work, commitments, relations and geometry
    sheet   TEXT,
    line    INTEGER NOT NULL,
    left_by INTEGER,           -- the later import of the same source that no longer held it
    superseded INTEGER NOT NULL DEFAULT 0,  -- that import changed it rather than dropped it, so it cannot stay
    PRIMARY KEY (import, section, field, day, tag, span)
) STRICT, WITHOUT ROWID;

-- What was set aside or doubted in the present version of each source.
CREATE TABLE problems (
    import  INTEGER NOT NULL REFERENCES imports,
    number  INTEGER NOT NULL,
    sheet   TEXT,
    line    INTEGER,
    field   TEXT,
    reason  TEXT NOT NULL,
    warning INTEGER NOT NULL,
    PRIMARY KEY (import, number)
) STRICT, WITHOUT ROWID;

-- Files that cannot be read now, and databases that cannot be reached.
CREATE TABLE failures (
    source TEXT PRIMARY KEY,
    error  TEXT NOT NULL
) STRICT, WITHOUT ROWID;

-- Each import that changed the data, and each retraction.
CREATE TABLE changes (
    version INTEGER PRIMARY KEY,
    import  INTEGER NOT NULL REFERENCES imports
) STRICT;

-- Each section's newest records, derived from the rest so that a status needs no scan. A route has `linear` set.
CREATE TABLE coverage (
    section   TEXT NOT NULL,
    linear    INTEGER NOT NULL,
    condition INTEGER NOT NULL,
    traffic   INTEGER NOT NULL,
    work      INTEGER NOT NULL,
    PRIMARY KEY (section, linear)
) STRICT, WITHOUT ROWID;

-- Records that have not been withdrawn, though another source may supersede them.
CREATE VIEW standing_records AS
SELECT records.*, imports.source, imports.rank
FROM imports CROSS JOIN records ON records.import = imports.id
WHERE NOT imports.retracted
  AND (left_by IS NULL OR EXISTS (
      SELECT 1 FROM imports AS later
      WHERE later.id = left_by
        AND (later.retracted
             OR NOT superseded AND (later.keeps_before IS NULL OR day BETWEEN 2 AND later.keeps_before - 1))));

-- The condition, traffic and work in force, as their sources gave them.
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
WHERE place = 1;

CREATE VIEW rejections AS
SELECT source, sheet, line, field AS column_name, reason, warning, import AS import_id
FROM problems JOIN imports ON imports.id = import
WHERE NOT retracted;

CREATE VIEW import_history AS
SELECT id AS import_id, source, at, records, rejected, error, retracted FROM imports;
