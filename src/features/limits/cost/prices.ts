/** In points. One point is about the work of reading and sending one object. */
export const PRICES = {
  request: 50,
  /** A document that is new has to be parsed, validated and compiled. */
  token: 0.5,
  requestByte: 0.001,
  object: 1,
  scalar: 0.1,
  /** Once for each field that loads objects, since all its parents share one statement. */
  statement: 10,
  /** For each list that is counted, besides `countStatement`. */
  count: 5,
  countStatement: 100,
  /** For each list that is searched. */
  search: 500,
  /** For each condition in the filter of each list. */
  condition: 10,
  /** For each list whose filter or order may have to pass over every row. */
  scan: 300,
  /** These two are charged as a search runs, for what is past `COVERED_BY_SEARCH`. */
  searchedWord: 50,
  countedMatch: 0.05,
  suggestion: 2000,
  passage: 15,
  skippedRow: 0.1,
  mutation: 200,
  /** For each character of a post's body, a comment or a Markdown field that a mutation renders. */
  renderedCharacter: 0.02,
  /** Past `FREE_ANSWER_BYTES`. It is charged afterwards, since no document tells the size of its answer. */
  answerByte: 0.001,
  /** For each byte of an asset that is uploaded or downloaded. It is charged afterwards. */
  fileByte: 0.0001,
  /** For a variant of an image that has to be made. */
  imageConversion: 1000,
  refusal: 100,
  refusedByte: 0.05,
} as const;

export const MAX_REFUSAL_PRICE = 10_000;
/** The prices of objects and fields cover an answer of this size. */
export const FREE_ANSWER_BYTES = 1_000_000;

/** The words of a query, and the matches of a count, that the price of a search covers. */
export const COVERED_BY_SEARCH = { words: 5, matches: 1000 } as const;

/** How many items a list that is not paged is taken to have. */
export const SHORT_LIST_SIZE = 5;
/** The same for the lists of introspection, most of which are empty. */
export const INTROSPECTION_LIST_SIZE = 3;
