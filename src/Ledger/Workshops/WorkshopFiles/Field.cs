using System.Linq.Expressions;
using System.Text.Json.Nodes;

namespace Minter.Ledger.WorkshopFiles;

/// <summary>One row of <see cref="FileFields"/>.</summary>
/// <param name="Read">Gives the model with this field's value in it, and reports what is wrong with the value.</param>
/// <param name="Show">The value for <c>check --json</c>. Without it the field is left out there.</param>
/// <param name="HasFixedDefault">Whether the default is the property's initial value, which the schema then states.</param>
/// <param name="Follows">The field before it in <c>check --json</c>, where that has another order than the table.</param>
internal sealed record Field<TModel>(
    string Name,
    string Schema,
    Func<Section, TModel, TModel> Read,
    Func<TModel, JsonNode?>? Show = null,
    string Description = "",
    bool IsRequired = false,
    bool HasFixedDefault = true,
    string? Follows = null
)
{
    /// <summary>Where this is false, <c>check --json</c> has null for the field.</summary>
    public Func<TModel, bool> HasValue { get; private init; } = _ => true;

    public Field<TModel> Means(string description) => this with { Description = description };

    public Field<TModel> ShownAs(Func<TModel, JsonNode?>? show) => this with { Show = show };

    /// <summary>For a field whose default means something else once it is written down.</summary>
    public Field<TModel> ShownIf(Func<TModel, bool> isStated) => this with { HasValue = isStated };

    public Field<TModel> ShownAfter(string other) => this with { Follows = other };

    /// <summary>For a default that depends on the fields above.</summary>
    public Field<TModel> Default(Func<TModel, TModel> fill) => First((_, model) => fill(model)).DefaultByRule();

    public Field<TModel> DefaultByRule() => this with { HasFixedDefault = false };

    public Field<TModel> Required(string fix) => RequiredIf((_, _) => true, fix) with { IsRequired = true };

    public Field<TModel> RequiredIf(Func<Section, TModel, bool> isNeeded, string fix) => RequiredIf(isNeeded, _ => fix);

    public Field<TModel> RequiredIf(Func<Section, TModel, bool> isNeeded, Func<TModel, string> fix) =>
        Error(
                (block, model) => !block.Mentions(Name) && isNeeded(block, model),
                model => $"This field is missing. {fix(model)}"
            )
            .DefaultByRule();

    /// <summary>An error where the file has this field, and it does not fit the fields above.</summary>
    public Field<TModel> RefusedIf(Func<TModel, bool> isWrong, Func<TModel, string> message) =>
        Error((block, model) => block.Has(Name) && isWrong(model), message);

    /// <summary>Adds a rule that runs before this field is read.</summary>
    public Field<TModel> First(Func<Section, TModel, TModel> rule) =>
        Reads((block, model) => Read(block, rule(block, model)));

    public Field<TModel> Then(Func<Section, TModel, TModel> rule) =>
        Reads((block, model) => rule(block, Read(block, model)));

    /// <summary>The same field for a model that has a <typeparamref name="TModel"/> as a part. A null part is not read.</summary>
    public Field<TOuter> Within<TOuter>(Expression<Func<TOuter, TModel?>> property)
    {
        var part = new Property<TOuter, TModel?>(property);
        return new(Name, Schema, ReadPart, ShowPart, Description, IsRequired, HasFixedDefault, Follows);

        TOuter ReadPart(Section block, TOuter outer) =>
            part.Of(outer) is { } model ? part.With(outer, Read(block, model)) : outer;
        JsonNode? ShowPart(TOuter outer) => part.Of(outer) is { } model ? Show!(model) : null;
    }

    private Field<TModel> Reads(Func<Section, TModel, TModel> read) => this with { Read = read };

    private Field<TModel> Error(Func<Section, TModel, bool> applies, Func<TModel, string> message)
    {
        return Then(Report);

        TModel Report(Section block, TModel model)
        {
            if (applies(block, model))
            {
                block.Error(Name, message(model));
            }

            return model;
        }
    }
}
