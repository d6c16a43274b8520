export { best, clamp, groupBy, Unions } from "@/lib/event/collections";
