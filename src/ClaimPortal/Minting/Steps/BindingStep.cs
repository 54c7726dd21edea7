using Minter.ClaimPortal.Minting.Providers;
using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Minting.Steps;

/// <summary>Puts keys under the guardrail. If that fails they are handed out all the same, flagged, and tried again.</summary>
internal sealed class BindingStep(BindingBook book) : IMintStep
{
    public MintStep Kind => MintStep.Binding;

    public async Task<bool> IsDueAsync(MintJob job) =>
        job.Provider is OpenRouter
        && await book.WaitingAsync(job.Workshop, 1) is not []
        && await book.GuardrailIdAsync(job.Workshop) is not null;

    public async Task RunAsync(MintJob job)
    {
        var waiting = await book.WaitingAsync(job.Workshop, OpenRouter.PageSize);
        try
        {
            var bound = waiting is []
                ? []
                : await ((OpenRouter)job.Provider).BindAsync((await book.GuardrailIdAsync(job.Workshop))!, waiting);
            await book.NoteBoundAsync(job.Workshop, bound);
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
            await book.NoteFailureAsync(job.Workshop);
            if (failure.Status == 404)
            {
                await book.DoubtGuardrailAsync(job.Workshop);
            }

            throw;
        }
    }
}
