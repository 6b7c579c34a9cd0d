// The names that the console's JSDoc uses. `.ci/console` makes the API's from the OpenAPI copy.

import type { components } from "../../../.venv/console/openapi";

type Api = components["schemas"];

declare global {
  type Session = Required<Api["Session"]>;
  type Decision = Api["Decision"];
  type CandidateStanding = Api["CandidateStanding"];
  type Scorecard = Api["Scorecard"];
  type PanelStatus = Api["PanelStatus"];
  /** "left" is the console's own: see `resignationsAfter`. */
  type Happening = Omit<Api["Event"], "type"> & { type: Api["Event"]["type"] | "left" };
  type Advice = Api["Advice"];
  type Attention = Api["Attention"];
  type Imported = Api["Imported"];
  type Forecast = Api["Forecast"];
  type ThresholdRow = Api["ThresholdRow"];
  type ScoresRead = Api["ScoresRead"];
  type Refusal = Api["Problem"];
  type Delivery = Api["Delivery"];
  type Erased = Api["Erased"];
  type ApiKey = Api["ApiKey"];
  type PersonRecord = Api["PersonRecord"];

  /** A decision, and where its candidate stands now. */
  type Candidate = Decision & Pick<CandidateStanding, "status" | "overridden"> & { mark: number };
  type View = import("../../../app/console/static/session/view.js").View;
  type Confirmation = import("../../../app/console/static/lib/confirm.js").Confirmation;
  /** How a write is sent: as a dry run or under an idempotency key, and for which version. */
  type Attempt = { dryRun?: boolean; key?: string; version?: number };
  /** A form's values, by the names of its fields. */
  type Values = Record<string, string>;
}
