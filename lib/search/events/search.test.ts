import { storeWith } from "@/lib/store/testing/stores";
import { describeSearch, loadingInto } from "../testing/behaviour";

describeSearch(async () => loadingInto(await storeWith({})), { randomQueries: 200 });
