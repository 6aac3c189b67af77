-- The study of the network, and the season's calendar.

-- At most one row: the equilibrium and each road's response, as deflated MessagePack. It can be made again.
CREATE TABLE network_study (
    digest TEXT PRIMARY KEY,  -- SHA-256 of the network and the trips or counts that it rests on
    data BLOB NOT NULL,
    closures BLOB             -- those that the last calendar solved on it
) STRICT;

-- The newest good cycle alone, with a row for each section of each project.
CREATE TABLE cycle_calendar (
    project_id TEXT NOT NULL,
    section_id TEXT NOT NULL,
    treatment TEXT NOT NULL,
    start_week INTEGER NOT NULL,
    weeks INTEGER NOT NULL,
    first_day TEXT NOT NULL,
    last_day TEXT NOT NULL,
    capacity_taken REAL NOT NULL,
    standing TEXT NOT NULL,
    delay_hours REAL,
    main_detour TEXT
) STRICT;

CREATE VIEW current_calendar AS
SELECT project_id, section_id, treatment, start_week, weeks, first_day, last_day, capacity_taken, standing,
       delay_hours, main_detour
FROM cycle_calendar;
