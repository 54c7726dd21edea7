using Minter.ClaimPortal.Minting.Providers;
using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Minting.Steps;

/// <summary>Puts keys under the guardrail. If that fails they are handed out all the same, flagged, and tried again.</summary>
internal sealed class BindingStep(BindingBook book) : IMintStep
{
    public MintStep Kind => MintStep.Binding;

    public async Task<bool> IsDueAsync(MintTurn turn) =>
        turn.Provider is OpenRouter
        && await book.WaitingAsync(turn.Workshop, 1) is not []
        && await book.GuardrailIdAsync(turn.Workshop) is not null;

    public async Task RunAsync(MintTurn turn)
    {
        var waiting = await book.WaitingAsync(turn.Workshop, OpenRouter.PageSize);
        try
        {
            var bound = waiting is []
                ? []
                : await ((OpenRouter)turn.Provider).BindAsync((await book.GuardrailIdAsync(turn.Workshop))!, waiting);
            await book.NoteBoundAsync(turn.Workshop, bound);
            if (bound.Count < waiting.Count)
            {
                throw new ProviderException(
                    ProviderFault.Unknown,
                    $"OpenRouter bound only {bound.Count} of {waiting.Count} keys to the guardrail."
                );
            }
        }
        catch (ProviderException failure)
        {
            await book.NoteFailureAsync(turn.Workshop);
            if (failure.Status == 404)
            {
                await book.DoubtGuardrailAsync(turn.Workshop);
            }

            throw;
        }
    }
}
