select old_fips, new_fips, people, is_merger
from (
    values
        ('02270', '02158', 1, false),    -- Wade Hampton was renamed Kusilvak
        ('46113', '46102', 1, false),    -- Shannon was renamed Oglala Lakota
        ('02261', '02063', 7102, false), -- Valdez-Cordova split into Chugach
        ('02261', '02066', 2617, false), -- and Copper River
        ('51515', '51019', 6222, true),  -- Bedford city joined Bedford County,
        ('51019', '51019', 68676, true)  -- which kept its code
) as changes (old_fips, new_fips, people, is_merger)
