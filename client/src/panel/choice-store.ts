import type { Choices, ExplainParams, ScopedChoices } from "../../../server/src/protocol";

export type SavedChoices = Pick<ExplainParams, "choices" | "choicesByScope">;

/** The user's choices. The data and the clock hold everywhere; inputs and flips hold in their own function. */
export class ChoiceStore {
  private shared: Choices = {};
  private byScope = new Map<string, ScopedChoices>();

  get params(): SavedChoices {
    return { choices: this.shared, choicesByScope: [...this.byScope] };
  }

  in(scope = ""): Choices {
    return { ...this.shared, ...this.byScope.get(scope) };
  }

  set({ inputs = [], flipped = [], ...shared }: Choices, scope = ""): void {
    this.shared = shared;
    if (inputs.length + flipped.length > 0) this.byScope.set(scope, { inputs, flipped });
    else this.byScope.delete(scope);
  }

  restore({ choices = {}, choicesByScope }: SavedChoices): void {
    this.shared = choices;
    this.byScope = new Map(choicesByScope);
  }
}
