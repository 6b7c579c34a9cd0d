// Whose key this is. The API enforces the roles; the console only leaves out what it would refuse.

import { get } from "./api.js";

const ROLES = ["read", "decide", "review", "admin"];

const NOBODY = { name: null, role: "read", jobs: null };

/** @type {{name: string | null, role: string, jobs: string[] | null}} */
export const me = { ...NOBODY };

export async function identify() {
  Object.assign(me, NOBODY); // should the key be refused
  Object.assign(me, await get("me"));
}

/** @param {"decide" | "review" | "admin"} role */
export const may = (role) => ROLES.indexOf(me.role) >= ROLES.indexOf(role);

export const managesKeys = () => may("admin") && !me.jobs;
