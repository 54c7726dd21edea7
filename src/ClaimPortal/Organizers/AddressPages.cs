using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Web;

namespace Minter.ClaimPortal.Organizers;

/// <param name="Typed">What is set, or what was typed and is not saved yet.</param>
/// <param name="Choices">The addresses that the organizer is asked to choose from.</param>
public sealed record AddressView(
    string Given,
    string Opened,
    bool IsFixed,
    string? Typed,
    IReadOnlyList<string> Choices
);

internal sealed class AddressPages(AddressOperations addresses, TimeProvider time)
{
    public const string Url = "/admin/address";

    public Task<IResult> ShowAsync(AdminVisit visit) => ShowAsync(visit, []);

    public async Task<IResult> SetAsync(AdminVisit visit)
    {
        var typed = visit.Form["address"].ToString().Trim();
        return
            visit.Form["chosen"] != "yes" && addresses.ChoicesFor(typed, new(visit.Address.Opened)) is [_, ..] choices
            ? await ShowAsync(visit, choices)
            : await visit.ActAsync(Url, () => ShowAsync(visit), () => SaveAsync(visit, typed));
    }

    /// <summary>It decides where attendees send their keys and prompts, so a browser that was left open is not enough.</summary>
    private async Task<Feedback> SaveAsync(AdminVisit visit, string typed)
    {
        var given = addresses.Read(typed) ?? "the address by which they came";
        if (!visit.Admin.IsFresh(time.GetUtcNow()))
        {
            return visit.SignInFirst([$"Attendees would be given {given}."], visit.Form);
        }

        await addresses.SetAsync(typed, visit.Admin.Actor);
        return Feedback.Done($"Saved. Attendees are now given {given}.");
    }

    private async Task<IResult> ShowAsync(AdminVisit visit, IReadOnlyList<string> choices)
    {
        var typed =
            choices.Count > 0
                ? visit.Form["address"].ToString()
                : visit.Echo.ValueOf("address", await addresses.StatedAsync());
        return Page.Show<AddressPage, AddressView>(
            new(visit.Origin, visit.Address.Opened, addresses.IsFixed, typed, choices),
            visit.Status
        );
    }
}
