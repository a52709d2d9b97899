import { PLATFORM_SETTINGS } from "@/lib/platform/env";
import { SYNTCH_SETTINGS } from "@/lib/syntch/env";

export const SETTING_NAMES = [...PLATFORM_SETTINGS, ...SYNTCH_SETTINGS];
