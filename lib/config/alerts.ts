export const ALERT_SETTINGS = {};
