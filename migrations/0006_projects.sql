-- Projects and their bid packages, the federal rating by year, and measures that come in two units.

-- The next three hold the newest good cycle alone, and the first two only its first period.
CREATE TABLE cycle_projects (
    project_id TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    road TEXT NOT NULL,
    from_limit TEXT,
    to_limit TEXT,
    district TEXT,
    treatment TEXT NOT NULL,
    committed INTEGER NOT NULL,
    sections INTEGER NOT NULL,
    length_km REAL NOT NULL,
    area_m2 REAL NOT NULL,
    cost REAL NOT NULL,
    package_id TEXT,
    reason TEXT NOT NULL
) STRICT;

CREATE TABLE cycle_project_sections (
    project_id TEXT NOT NULL,
    position INTEGER NOT NULL,
    section_id TEXT NOT NULL,
    cost REAL NOT NULL,
    PRIMARY KEY (project_id, position)
) STRICT, WITHOUT ROWID;

CREATE TABLE cycle_federal (
    scenario TEXT NOT NULL,
    period INTEGER NOT NULL,
    system TEXT NOT NULL,
    good REAL,
    fair REAL,
    poor REAL,
    unrated REAL NOT NULL,
    lane_km REAL NOT NULL
) STRICT;

CREATE VIEW current_projects AS
SELECT project_id, name, road, from_limit, to_limit, district, treatment, committed, sections, length_km, area_m2,
       cost, package_id, reason
FROM cycle_projects;

CREATE VIEW current_project_sections AS
SELECT project_id, position, section_id, cost FROM cycle_project_sections;

CREATE VIEW current_federal AS
SELECT scenario, period, start, system, good, fair, poor, unrated, lane_km
FROM cycle_federal JOIN current_outlook USING (scenario, period);

-- A reading supersedes an earlier one of the same metric and day, whichever unit each is in.
DROP VIEW observations;
CREATE VIEW observations AS
WITH newest AS (
    SELECT *, row_number() OVER (
        PARTITION BY section, field, day, span,
                     CASE tag WHEN 'iri_in_mi' THEN 'iri_m_km' WHEN 'rut_in' THEN 'rut_mm'
                              WHEN 'faulting_in' THEN 'faulting_mm' ELSE tag END
        ORDER BY rank DESC, import DESC, tag DESC) AS place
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
