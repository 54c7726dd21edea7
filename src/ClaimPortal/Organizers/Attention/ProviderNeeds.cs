using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Web;

namespace Minter.ClaimPortal.Organizers.Attention;

/// <summary>An outage, with advice that fits it. A model is recommended only if it has been seen to answer.</summary>
internal static class ProviderNeeds
{
    public static Need Of(Workshop workshop, Outage outage)
    {
        // Calls that still wait have not failed, so the table of people has nothing to show of them.
        var isSilent = outage.Kind == OutageKind.Silent;
        var count = isSilent ? "" : $" The last {(outage.Calls == 1 ? "call" : $"{outage.Calls} calls")} failed.";
        Fix tell = new("Tell the room", $"{workshop.ControlsUrl()}#notice");
        return new(
            $"outage-{outage.Model}",
            TitleOf(workshop, outage),
            $"{outage.Cause}{count} {AdviceOn(workshop, outage)}",
            isSilent ? [tell] : [tell, new("See who it hit", workshop.PeopleUrl("failed"))]
        )
        {
            IsUrgent = true,
            At = isSilent ? null : outage.LastAt,
        };
    }

    private static string TitleOf(Workshop workshop, Outage outage) =>
        outage switch
        {
            { Kind: OutageKind.Silent, Model: null } => "The provider is not answering",
            { Kind: OutageKind.Silent } => $"The provider is not answering for {LabelOf(workshop, outage.Model)}",
            { Kind: OutageKind.Account or OutageKind.Forbidden, Model: null } => "The provider refuses every call",
            { Model: null } => "The provider is failing for several models",
            _ => $"The provider is failing for {LabelOf(workshop, outage.Model)}",
        };

    private static string AdviceOn(Workshop workshop, Outage outage) =>
        outage switch
        {
            { AnsweringModel: { } other } =>
                $"Tell the room to use another model for now: {LabelOf(workshop, other)} answers.",
            { Kind: OutageKind.Account } => "Mend the account at the provider; a new key needs a restart of Minter.",
            { Kind: OutageKind.Forbidden } =>
                "See that the provider's firewall and regions let in the machine that Minter runs on, and what its key may do.",
            { Kind: OutageKind.Quota } when workshop.Models.Count > 1 => "Tell the room to use another model for now.",
            { Kind: OutageKind.Quota } => "Add another model to the workshop file.",
            { Model: null } => "Look at the provider's status page. `minter check --live` tries each model.",
            _ when workshop.Models.Count > 1 => "`minter check --live` shows whether the other models answer.",
            _ => "If it goes on, add another model to the workshop file.",
        };

    private static string LabelOf(Workshop workshop, string model) => workshop.FindModel(model)?.Label ?? model;
}
