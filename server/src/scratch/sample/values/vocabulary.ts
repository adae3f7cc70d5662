import { cycled, seededHex } from "../seeded";

/** Gives the text for a row's index. Within `variety` rows, no two are alike. */
interface Wording {
  readonly variety: number;
  readonly at: (index: number) => string;
}

function listed(texts: string): Wording {
  const items = texts.split("|");
  return { variety: items.length, at: (index) => cycled(items, index) };
}

const counted = (at: Wording["at"]): Wording => ({ variety: Infinity, at });

function reworded({ variety, at }: Wording, change: (text: string, index: number) => string): Wording {
  return { variety, at: (index) => change(at(index), index) };
}

const slug = (text: string): string => text.toLowerCase().replace(/[^a-z\d]+/g, "-");

const FIRST_NAMES = listed("Alice|Bruno|Chen|Dara|Elif|Femi|Greta|Hugo|Ines|Jonas|Kaori|Luis|Mira|Noah|Olga|Pavel");
const LAST_NAMES = listed("Meyer|Costa|Wang|O'Brien|Yilmaz|Okafor|Lindqvist|Durand|Núñez|Berg|Sato|Novak|Rao");
const FULL_NAMES: Wording = { variety: 16 * 13, at: (index) => `${FIRST_NAMES.at(index)} ${LAST_NAMES.at(index)}` };
const USERNAMES = reworded(FIRST_NAMES, slug);
const ORGANISATIONS = listed(
  "Northwind|Blue Harbour|Alder & Finch|Redwood Labs|Meridian|Lantern House|Oak Street|Tidewater|Juniper|Summit Works|Riverside|Copperfield",
);
const TITLES = listed(
  "Winter Garden|Getting Started|The Long Way Home|Quarterly Report|Night Train|Field Notes|Open Water|A Brief History|Spring Sale|City Lights|Second Thoughts|North by Rail|Small Wonders|Release Plan|Paper Moon|Last Orders",
);
const NAMES = listed(
  "Aurora|Basalt|Cedar|Delta|Ember|Fjord|Granite|Horizon|Indigo|Jasper|Kestrel|Lagoon|Maple|Nimbus|Onyx|Prairie",
);
const TOPICS = listed("Travel|Science|History|Music|Food|Sport|Design|Health|Finance|Nature|Film|Games");
const SENTENCES = listed(
  "Arrived on time and in good shape.|Needs a second look before Friday.|A short introduction for newcomers.|Checked twice, no problems found.|Moved here from the old list.|Waiting for a reply.|Better than expected.|See the attached notes.|Updated after the last meeting.|Nothing to add.",
);
const TOKENS = counted((index) => seededHex(`token ${index}`));
export const WORDS = reworded(TOPICS, slug);
export const ADDRESSES = counted((index) => `192.0.2.${(index % 250) + 1}`);

/** The first that matches a field's name, or `model_field` where the name alone says little. */
const BY_NAME: readonly (readonly [RegExp, Wording])[] = [
  [/e?mail(_address)?$/, counted((index) => `${USERNAMES.at(index)}${index < 16 ? "" : index}@example.com`)],
  [/(url|uri|link|website|homepage)$/, counted((index) => `https://example.com/${WORDS.at(index)}/${index + 1}`)],
  [/(username|login|handle|nickname)$/, USERNAMES],
  [/(first|given|middle)_?name$/, FIRST_NAMES],
  [/((last|family)_?name|surname)$/, LAST_NAMES],
  [/(image|photo|avatar|logo|icon|picture|thumbnail)$/, reworded(NAMES, (name) => `images/${slug(name)}.jpg`)],
  [/(file|file_?name|file_?path|attachment|document)$/, reworded(TITLES, (title) => `files/${slug(title)}.pdf`)],
  [/path$/, counted((index) => `/${WORDS.at(index)}/${index + 1}/`)],
  [/password$/, reworded(TOKENS, (token) => `!${token}`)],
  [/(token|secret|hash|digest|checksum|(api|session|secret|access)_key|uid|nonce)$/, TOKENS],
  [/slug$/, reworded(TITLES, slug)],
  [/(phone|mobile|fax)(_number)?$/, counted((index) => `+1202555${String(100 + index).padStart(4, "0")}`)],
  [/_ip(_address)?$/, ADDRESSES],
  [/(domain|host|hostname)$/, reworded(NAMES, (name) => `${slug(name)}.example.com`)],
  [/country(_code)?$/, listed("DE|US|GB|FR|JP|BR|IN|AU|NG|SE|CA|ES")],
  [/(city|town|location|place)$/, listed("Berlin|Chicago|Leeds|Lyon|Osaka|Recife|Pune|Perth|Lagos|Malmö")],
  [/(street|address|line_?\d)$/, counted((index) => `${12 + 7 * index} ${NAMES.at(index)} Road`)],
  [/(zip|post|postal)_?(code)?$/, counted((index) => String(10115 + 1371 * index))],
  [/currency(_code)?$/, listed("EUR|USD|GBP|JPY|CHF|SEK|CAD|AUD")],
  [/(language|locale|lang)(_code)?$/, listed("en|de|fr|es|ja|pt|sv|it")],
  [/(time_?zone|_tz)$/, listed("Europe/Berlin|America/Chicago|UTC|Asia/Tokyo|Asia/Kolkata|Australia/Perth")],
  [/colou?r$/, listed("#1f77b4|#ff7f0e|#2ca02c|#d62728|#9467bd|#8c564b|#e377c2|#17becf")],
  [/(status|state|stage)$/, listed("active|pending|closed|draft")],
  [/(kind|type|role|level|mode|format)$/, listed("standard|basic|premium|custom")],
  [/version$/, counted((index) => `1.${index}.0`)],
  [/(code|sku|number|_no|ref|reference|serial|isbn|_id|_key)$/, counted((index) => `A${1001 + index}`)],
  [/(company|organi[sz]ation|publisher|vendor|supplier|brand|store|shop|team|project|site)(_name)?$/, ORGANISATIONS],
  [
    /(full|user|person|author|customer|client|member|employee|contact|owner|student|patient|profile)_?name$|_author$/,
    FULL_NAMES,
  ],
  [/(tag|category|topic|genre|label|group|department)(_name|_text|_title)?$|tags$/, TOPICS],
  [/(title|subject|headline|heading|caption)$/, TITLES],
  [/(desc|description|body|text|content|comments?|message|notes?|summary|bio|abstract|reason|details?)$/, SENTENCES],
];

/** `name` is `model_field`, in lower case. */
export function wordingFor(name: string, isLong: boolean): Wording {
  return BY_NAME.find(([pattern]) => pattern.test(name))?.[1] ?? (isLong ? SENTENCES : NAMES);
}

/** The least and the greatest number that is usual for a name. */
const SPANS: readonly (readonly [RegExp, number, number])[] = [
  [/_age$/, 19, 74],
  [/year$/, 1998, 2024],
  [/(month|hours?)$/, 1, 12],
  [/(stars|rating|priority|level|grade|rank|severity|urgency|floor|status|state|type|kind|version)$/, 1, 5],
  [/(order|position|index|sequence|depth|quantity|qty|times|days?|attempts|retries|room)$/, 1, 9],
  [/(percent|percentage|score|progress|discount|weight|minutes|seconds)$/, 5, 95],
  [/(_lat|latitude)$/, -60, 60],
  [/(_lng|_lon|longitude)$/, -170, 170],
  [/(price|cost|fee|amount|total|balance)$/, 5, 120],
  [/(pages|width|height|length|views|points)$/, 48, 720],
  [/(cents|size|bytes|_kb|salary|budget|port)$/, 1200, 9600],
];

export function usualSpan(name: string): readonly [number, number] {
  const [, least = 1, most = 40] = SPANS.find(([pattern]) => pattern.test(name)) ?? [];
  return [least, most];
}

/** Flags that are off in most rows. */
export const RARELY_TRUE = /deleted|removed|hidden|archived|disabled|blocked|banned|locked|cancel|superuser|staff/;
/** Moments that come after the others of their row, and by how many days. */
export const LATER: readonly (readonly [RegExp, number])[] = [
  [/expir|due|deadline|until|_next|valid_to/, 14],
  [/_ends?(_|$)|_ended|finish|_stop/, 1],
];
export const LONG_AGO = /birth|born|_dob$|founded/;
