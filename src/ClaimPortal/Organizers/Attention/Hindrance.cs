using Minter.ClaimPortal.Operations.States;
using Minter.Ledger.People;

namespace Minter.ClaimPortal.Organizers.Attention;

/// <summary>Says why more money would not help yet. Causes are mended from the widest down: the cap, the group, the key.</summary>
internal static class Hindrance
{
    /// <summary>What would still stop the key after this budget was raised, other than a narrower one. Null for nothing.</summary>
    public static string? Beyond(KeyState key, Payer raised) =>
        key.Condition switch
        {
            KeyCondition.Disabled => "The key is disabled, so more money alone would not help.",
            KeyCondition.Paused => "The workshop is paused, so more money alone would not help.",
            KeyCondition.NoModels => "None of the key's models is offered, so more money alone would not help.",
            _ => key.Lacking.LastOrDefault(budget => budget.Payer > raised)?.Payer switch
            {
                Payer.Workshop => "The workshop's cap has too little left, so raise that first.",
                Payer.Group =>
                    $"Their group, {key.Status.Group!.Name}, has too little left, so raise its budget first.",
                _ => null,
            },
        };
}
