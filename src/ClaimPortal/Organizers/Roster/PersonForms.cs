using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Operations.Workshops;

namespace Minter.ClaimPortal.Organizers.Roster;

/// <summary>Adds one person to the roster, or removes one.</summary>
internal sealed class PersonForms(RosterOperations rosters, GroupOperations groups, RosterPages pages)
{
    private static readonly Dictionary<string, string> Labels = new()
    {
        ["email"] = "Email",
        ["name"] = "Name",
        ["group"] = "Group",
        ["budget_usd"] = "Budget",
    };

    /// <summary>For someone who is listed already, an empty field stays as it is.</summary>
    public Task<IResult> AddAsync(AdminVisit visit) => ActAsync(visit, async () =>
        {
            string? Typed(string field) => visit.Form[field].ToString().Trim() is { Length: > 0 } text ? text : null;

            var workshop = visit.Workshop;
            var email = Person.EmailOf(visit.Form["email"].ToString());
            var name = Typed("name") is { } typedName ? FieldRules.Name("name", typedName) : null;
            var group = Typed("group") is { } typedGroup ? GroupOperations.NameOf("group", typedGroup) : null;
            var budget = FormValues.Dollars("budget_usd", Typed("budget_usd"));
            string?[] effects =
            [
                await rosters.ExistsAsync(workshop)
                    ? null
                    : "There is no roster yet. With this one, only people who are on it can claim.",
                Effects.Tenfold(budget, workshop.BudgetNanos, "the usual budget"),
                await groups.DoubtAsync(workshop, group),
            ];
            return visit.Question("Yes, add", effects)
                ?? await rosters.PutAsync(
                    workshop,
                    email,
                    new(IfTyped(name), IfTyped(group), IfTyped(budget)),
                    visit.Admin.Actor
                ) switch
                {
                    null => Feedback.Unchanged($"{email.Text} is on the roster already."),
                    var change => Feedback.Done(
                        $"{change.Kind} {email.Text}: {TermsText.Of(change.After!, workshop)}."
                            + (change.TouchesKey ? " Their key is changed too." : "")
                    ),
                };
        });

    public Task<IResult> RemoveAsync(AdminVisit visit) => ActAsync(visit, async () =>
        {
            var change = await rosters.RemoveAsync(
                visit.Workshop,
                Person.EmailOf(visit.Form["person"].ToString()),
                visit.Admin.Actor
            );
            var listed = change.Before!;
            var notes = await rosters.NotesOnRemovalAsync(visit.Workshop);
            return Feedback
                .Done($"Removed {change.Email}{(change.TouchesKey ? ", and disabled their key" : "")}.")
                .WithUndo(
                    $"{RosterPages.UrlOf(visit.Workshop)}/add",
                    ("email", change.Email),
                    ("name", listed.Name ?? ""),
                    ("group", listed.Group ?? ""),
                    ("budget_usd", FormValues.Text(listed.ListableBudgetNanos)),
                    ("confirmed", "yes")
                )
                .But(notes.Count == 0 ? null : string.Join(' ', notes));
        });

    private static Sent<T>? IfTyped<T>(T value) => value is null ? null : new(value);

    private Task<IResult> ActAsync(AdminVisit visit, Func<Task<Feedback>> act) =>
        visit.ActAsync(RosterPages.UrlOf(visit.Workshop), () => pages.ShowAsync(visit), act, Labels);
}
