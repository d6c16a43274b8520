import { LRUCache } from "lru-cache";

interface Flight {
  answer: Promise<string>;
  abandon: AbortController;
  waiting: number;
  keepMs: number;
}

const MAX_CHARACTERS = 16_000_000;
/** An answer that is kept longer than this is too costly to work out anew for each line that arrives. */
const BRIEF_MS = 3000;
const MAX_BRIEF_KEYS = 1000;

/** Gives all who ask the same question one answer: while it is being worked out, and briefly after. */
export class SharedAnswers {
  private readonly flights = new Map<string, Flight>();
  private readonly brief = new Set<string>();
  private readonly recent = new LRUCache<string, string>({
    maxSize: MAX_CHARACTERS,
    sizeCalculation: (text, key) => text.length + key.length,
    ttl: 1000,
    ttlAutopurge: true,
  });

  /** The work stops only when the last of its askers has left. */
  async get(
    key: string,
    keepMs: number,
    asker: AbortSignal,
    work: (signal: AbortSignal) => Promise<string>,
  ): Promise<string> {
    asker.throwIfAborted();
    const known = this.recent.get(key);
    if (known !== undefined) return known;
    const flight = this.flights.get(key) ?? this.start(key, keepMs, work);
    const leave = (): void => {
      if (--flight.waiting > 0) return;
      this.land(key, flight);
      flight.abandon.abort(asker.reason);
    };
    flight.waiting++;
    asker.addEventListener("abort", leave);
    return flight.answer.finally(() => asker.removeEventListener("abort", leave));
  }

  /** After a change, nobody gets an answer that was begun before it. */
  forget(): void {
    this.flights.clear();
    if (this.recent.size) this.recent.clear();
  }

  /** After new events, which may come many times a second. Costly answers stay shared for their time. */
  forgetBrief(): void {
    for (const [key, { keepMs }] of this.flights) if (keepMs <= BRIEF_MS) this.flights.delete(key);
    for (const key of this.brief) this.recent.delete(key);
    this.brief.clear();
  }

  private keep(key: string, text: string, keepMs: number): void {
    if (this.brief.size >= MAX_BRIEF_KEYS) this.forgetBrief();
    if (keepMs <= BRIEF_MS) this.brief.add(key);
    this.recent.set(key, text, { ttl: keepMs });
  }

  private start(key: string, keepMs: number, work: (signal: AbortSignal) => Promise<string>): Flight {
    const abandon = new AbortController();
    const flight = { answer: work(abandon.signal), abandon, waiting: 0, keepMs };
    this.flights.set(key, flight);
    flight.answer.then(
      (text) => this.land(key, flight) && keepMs > 0 && this.keep(key, text, keepMs),
      () => this.land(key, flight),
    );
    return flight;
  }

  private land(key: string, flight: Flight): boolean {
    return this.flights.get(key) === flight && this.flights.delete(key);
  }
}
