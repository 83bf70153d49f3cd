//! The holidays of whole countries.

use opening_hours::localization::Country;
use reslot::Holidays;

/// The months and days of the holidays that `country` has in `year`.
fn holidays_in(country: &str, year: i16) -> String {
    let holidays = Holidays::of_country(country).unwrap();
    let dates = holidays.dates().filter(|date| date.year() == year);
    dates.map(|date| date.strftime("%m-%d").to_string()).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_holiday_on_a_weekend_is_kept_beside_the_day_that_replaces_it() {
    for (country, year, days) in [
        ("US", 2027, "11-25 12-24 12-25 12-31"),
        ("US", 2027, "06-18 06-19 07-04 07-05"),
        ("GB", 2027, "12-25 12-26 12-27 12-28"),
        ("GB", 2028, "01-01 01-03 04-14"),
        ("AU", 2027, "12-25 12-26 12-27 12-28"),
        ("NZ", 2028, "01-01 01-02 01-03 01-04"),
        ("ZA", 2027, "03-21 03-22"),
        ("JP", 2029, "02-11 02-12"),
    ] {
        let found = holidays_in(country, year);
        assert!(found.contains(days), "{country} {year}: {found}");
    }
    assert!(!holidays_in("US", 2016).contains("06-19"), "Juneteenth has been kept since 2021");
}

#[test]
fn turkey_has_both_of_its_feasts() {
    assert_eq!(
        holidays_in("TR", 2027),
        "01-01 03-09 03-10 03-11 04-23 05-01 05-16 05-17 05-18 05-19 07-15 08-30 10-29"
    );
}

#[test]
fn every_country_has_holidays_in_the_stated_years_only() {
    for country in Country::ALL {
        let holidays = Holidays::of_country(country.iso_code()).unwrap();
        let years: Vec<_> = holidays.dates().map(|date| date.year()).collect();
        assert!(years.contains(&2031), "{country:?}");
        // New Year's Day 2000 was a Saturday, which some countries replaced with the day before.
        assert!(years.iter().all(|year| (1999..=2076).contains(year)), "{country:?}");
    }
}
