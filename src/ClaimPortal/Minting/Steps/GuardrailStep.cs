using Minter.ClaimPortal.Minting.Providers;
using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Minting.Steps;

/// <summary>Keeps the workshop's guardrail in step with the file, and checks which keys are under it.</summary>
internal sealed class GuardrailStep(BindingBook book) : IMintStep
{
    public MintStep Kind => MintStep.Guardrail;

    public async Task<bool> IsDueAsync(MintTurn turn) =>
        turn.Provider is OpenRouter && await book.IsGuardrailDueAsync(turn.Workshop, turn.Step);

    public async Task RunAsync(MintTurn turn)
    {
        var provider = (OpenRouter)turn.Provider;
        var id = await provider.KeepGuardrailAsync(
            await book.GuardrailIdAsync(turn.Workshop),
            $"minter-{turn.Workshop.Slug}",
            turn.Workshop.Models.Select(model => model.Id)
        );
        await book.NoteGuardrailAsync(turn.Workshop, id, await provider.BoundAsync(id));
    }
}
