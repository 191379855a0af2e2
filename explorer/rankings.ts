interface RankingChoice {
  readonly rank: string;
  readonly label: string;
  readonly meaning: string;
  readonly isDefault: boolean;
}

/** The sidecar makes this file from its own table of rankings. */
const listed: RankingChoice[] = await (await fetch('explorer/rankings.json')).json();

/** By name, with the default first. */
export const RANKINGS: ReadonlyMap<string, RankingChoice> = new Map(
  listed.toSorted((a, b) => Number(b.isDefault) - Number(a.isDefault)).map((choice) => [choice.rank, choice]),
);

export const DEFAULT_RANK = [...RANKINGS.keys()][0] as string;
