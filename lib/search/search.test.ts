import { storeWith } from "@/lib/store/testing/stores";
import { describeSearch } from "./testing/behaviour";

describeSearch(() => storeWith({}), { randomQueries: 200 });
