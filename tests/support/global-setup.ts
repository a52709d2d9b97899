export { startSharedStack as default } from "./stack";
