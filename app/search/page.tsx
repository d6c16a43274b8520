export { SearchPage as default } from "@/components/search/search-page";

export const metadata = { title: "Search" };
