//! What other programs, and people, call the columns of a diary.

use std::fmt;

use unicode_normalization::UnicodeNormalization;

use crate::formats::Field;
use crate::model::named;

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::formats) enum Meaning {
    Field(Field),
    Detail(Detail),
}

/// Something that is no field of a request, but goes into one or decides whether a row counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::formats) enum Detail {
    StartDate,
    EndDate,
    Zone,
    AllDay,
    Cancelled,
    Status,
    Minutes,
    Hours,
    Days,
}

named!(Detail {
    StartDate => "start_date",
    EndDate => "end_date",
    Zone => "zone",
    AllDay => "all_day",
    Cancelled => "cancelled",
    Status => "status",
    Minutes => "length_minutes",
    Hours => "length_hours",
    Days => "length_days",
});

impl Meaning {
    /// The meaning that reslot itself calls `name`.
    pub fn from_name(name: &str) -> Option<Meaning> {
        let detail = Detail::from_name(&name.trim().replace(['-', ' '], "_"));
        Field::from_heading(name).map(Meaning::Field).or(detail.map(Meaning::Detail))
    }

    /// The field that it stands for or is a part of, if any.
    pub fn field(self) -> Option<Field> {
        match self {
            Meaning::Field(field) => Some(field),
            Meaning::Detail(Detail::StartDate) => Some(Field::Start),
            Meaning::Detail(Detail::EndDate) => Some(Field::End),
            Meaning::Detail(Detail::Minutes | Detail::Hours | Detail::Days) => Some(Field::Length),
            Meaning::Detail(_) => None,
        }
    }

    /// Whether a column for one leaves no use for a column for the other.
    pub fn rivals(self, other: Meaning) -> bool {
        let question = |meaning: Meaning| match meaning.field() {
            Some(Field::Length) => Meaning::Field(Field::Length),
            Some(Field::Resources) => Meaning::Field(Field::Resource),
            _ => meaning,
        };
        question(self) == question(other)
    }
}

impl fmt::Display for Meaning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Meaning::Field(field) => field.fmt(f),
            Meaning::Detail(detail) => detail.fmt(f),
        }
    }
}

/// A heading without its case, spaces and marks: `Duration (min)` is `durationmin`.
pub(super) fn key(heading: &str) -> String {
    heading.nfc().filter(|symbol| symbol.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The words of a heading or a status, in lower case: `validUntil` and `Valid until` have the same.
pub(super) fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut follows_lower_case = false;
    for symbol in text.nfc() {
        if follows_lower_case && symbol.is_uppercase() {
            spaced.push(' ');
        }
        follows_lower_case = symbol.is_lowercase();
        spaced.push(if symbol.is_alphanumeric() { symbol } else { ' ' });
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

/// Whether `word` is one of `keys`.
pub(super) fn is_among(word: &str, keys: Keys) -> bool {
    keys.split(' ').any(|key| key == word)
}

/// Headings, as keys with spaces between them. Where a file has several, the first is taken.
pub(super) type Keys = &'static str;

/// The other names of each meaning, from the surest.
pub(super) const SYNONYMS: [(Meaning, Keys); 16] = [
    (
        Meaning::Field(Field::Id),
        "appointmentid bookingid reservationid inviteeuuid eventid eventuuid uid uuid \
         bookingnumber bookingreference confirmationnumber confirmationcode",
    ),
    (
        Meaning::Field(Field::Start),
        "startdatetime startdateandtime starttime startsat startat starts begin begins begintime \
         dtstart datetime dateandtime appointmenttime time checkintime checkin arrival beginntum \
         beginn uhrzeit datetimestart timestart timefrom fromtime",
    ),
    (
        Meaning::Field(Field::End),
        "enddatetime enddateandtime endtime endsat endat ends finish finishes finishtime dtend \
         checkouttime checkout departure endetum ende datetimeend timeend timeto totime",
    ),
    (
        Meaning::Detail(Detail::StartDate),
        "startdate begindate appointmentdate checkindate arrivaldate beginntam datestart datebegin \
         datefrom fromdate date datum day",
    ),
    (
        Meaning::Detail(Detail::EndDate),
        "enddate finishdate checkoutdate departuredate endetam dateend datestop dateto todate",
    ),
    (Meaning::Detail(Detail::Minutes), MINUTES),
    (Meaning::Detail(Detail::Hours), HOURS),
    (Meaning::Detail(Detail::Days), DAYS),
    (Meaning::Field(Field::Length), "duration appointmentduration dauer"),
    (Meaning::Detail(Detail::Zone), "timezone"),
    (Meaning::Detail(Detail::AllDay), "alldayevent allday isallday ganztägigesereignis ganztägig"),
    (
        Meaning::Detail(Detail::Cancelled),
        "canceled cancelled iscanceled iscancelled storniert canceledat cancelledat \
         canceledon cancelledon canceleddate cancelleddate datecanceled datecancelled \
         cancellationdate canceldate storniertam",
    ),
    (
        Meaning::Detail(Detail::Status),
        "status appointmentstatus bookingstatus eventstatus reservationstatus \
         reservationstate bookingstate appointmentstate",
    ),
    (Meaning::Field(Field::Resource), "calendar calendarname resourcename"),
    (Meaning::Field(Field::Clients), "client"),
    (Meaning::Field(Field::Places), "partysize"),
];

const MINUTES: Keys = "durationmin durationmins durationminutes durationinminutes durationm \
                       lengthmin lengthmins lengthminutes lengthinminutes minutes mins dauermin";
const HOURS: Keys = "durationh durationhr durationhrs durationhours durationinhours lengthh \
                     lengthhours lengthinhours";
const DAYS: Keys = "durationdays durationindays lengthdays nights";

/// Who or what serves an appointment, which need not be what a database schedules.
pub(super) const STAFF: Keys = "staff staffmember staffname provider practitioner doctor therapist \
                                employee teammember assignedto room";

/// Columns that are the resource if any of their cells names one.
pub(super) const HOSTS: Keys = "username host";

/// What programs for letting and for hotels call a resource. These are the resource if any of their
/// cells names one, and no other column gives one.
pub(super) const SPACES: Keys = "listing listingname unit unitname unitnumber property propertyname \
                                 apartment space spacenumber roomname roomnumber roomno zimmer";

/// What a heading may have before `Status` or `State`, if it is about the booking itself.
pub(super) const BOOKING: Keys = "booking reservation appointment event stay visit";

/// Words that are about money.
pub(super) const MONEY: Keys = "price cost costs amount total subtotal fee fees rate pay paid payment \
                                payout earnings revenue balance due tax vat discount tip invoice \
                                deposit refund charge charges card eur usd gbp chf preis betrag";

/// Words in the heading of a column that counts something.
const COUNTS: Keys = "count quantity qty guests adults children people persons pax attendees \
                      participants seats nights minutes age points anzahl";

/// Whether a column with this heading holds sums of money or counts, which may equal a room's number.
pub(super) fn suggests_quantity(heading: &str) -> bool {
    let words = words(heading);
    heading.contains(['$', '€', '£', '¥', '%'])
        || words.iter().any(|word| is_among(word, MONEY) || is_among(word, COUNTS))
        || key(heading).starts_with("numberof")
}

/// Words in a heading that suggest a resource, besides the headings above.
const RESOURCE_WORDS: Keys = "resource resources rooms calendar doctors who where desk court table \
                              machine bed chair vehicle team raum";

/// Words in a heading that suggest a time.
const TIME_WORDS: Keys = "until till til through thru since start starts starting begin begins end \
                          ends ending date dates day days weekday weekdays week weeks month year time \
                          times when period duration valid effective expires expiry von bis ab datum";

/// Words that make a heading say when the row was written, and not when it applies.
const RECORD_WORDS: Keys = "created creation updated modified entered booked requested exported";

/// Whether a column with this heading could be meant to say which resources a request is for.
pub(super) fn suggests_resource(heading: &str) -> bool {
    let is_resource = |word: &String| {
        [STAFF, HOSTS, SPACES, PLACES, RESOURCE_WORDS].iter().any(|keys| is_among(word, keys))
    };
    is_resource(&key(heading)) || words(heading).iter().any(is_resource)
}

/// Whether a column with this heading could be meant to say when a request applies.
pub(super) fn suggests_time(heading: &str) -> bool {
    let (key, words) = (key(heading), words(heading));
    let is_synonym = SYNONYMS.iter().any(|(meaning, keys)| {
        matches!(meaning.field(), Some(Field::Start | Field::End | Field::Length))
            && is_among(&key, keys)
    });
    let has_any = |keys| words.iter().any(|word| is_among(word, keys));
    is_synonym || has_any(TIME_WORDS) && !has_any(RECORD_WORDS)
}

/// Columns of free text, which are the resource only in the rows where they name one.
pub(super) const PLACES: Keys = "location meetingresources ort";

/// The parts of a note. People's names are among them, and are not taken for `clients`, because two
/// who share a name could then not come at one time.
pub(super) const SUBJECT: Keys = "subject title summary eventtitle eventname betreff";
pub(super) const FULL_NAME: Keys = "inviteename clientname customername patientname guestname \
                                    fullname name customer patient guest";
pub(super) const FIRST_NAME: Keys = "firstname inviteefirstname givenname vorname";
pub(super) const LAST_NAME: Keys = "lastname inviteelastname surname familyname nachname";
pub(super) const SERVICE: Keys = "eventtypename appointmenttype service servicename type";
pub(super) const REMARKS: Keys = "notes description beschreibung";
