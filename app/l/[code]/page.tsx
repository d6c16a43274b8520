export { ShortLink as default } from "@/components/search/short-link";

export const metadata = { title: "Short link" };
