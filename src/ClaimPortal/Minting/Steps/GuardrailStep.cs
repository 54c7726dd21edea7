using Minter.ClaimPortal.Minting.Providers;
using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Minting.Steps;

/// <summary>Keeps the workshop's guardrail in step with the file, and checks which keys are under it.</summary>
internal sealed class GuardrailStep(BindingBook book) : IMintStep
{
    public MintStep Kind => MintStep.Guardrail;

    public async Task<bool> IsDueAsync(MintJob job) =>
        job.Provider is OpenRouter && await book.IsGuardrailDueAsync(job.Workshop, job.Step);

    public async Task RunAsync(MintJob job)
    {
        var provider = (OpenRouter)job.Provider;
        var id = await provider.KeepGuardrailAsync(
            await book.GuardrailIdAsync(job.Workshop),
            $"minter-{job.Workshop.Slug}",
            job.Workshop.Models.Select(model => model.Id)
        );
        await book.NoteGuardrailAsync(job.Workshop, id, await provider.BoundAsync(id));
    }
}
