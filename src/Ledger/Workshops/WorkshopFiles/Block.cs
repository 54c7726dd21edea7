using System.Text.Json.Nodes;

namespace Minter.Ledger.WorkshopFiles;

internal interface IBlock
{
    string Name { get; }
    Layout Layout { get; }
    void Describe(JsonNode schema);
}

/// <summary>One kind of block, whose fields are read in their order.</summary>
/// <param name="name">Among the schema's definitions.</param>
/// <param name="blank">The model before any field is read. Its values stand in for wrong ones, so that other checks can still run.</param>
/// <param name="without">Fields of a shared list that may not stand here.</param>
internal sealed class Block<TModel>(string name, string place, TModel blank, params string[] without)
    : List<Field<TModel>>,
        IBlock
{
    public string Name => name;

    public TModel Blank => blank;

    public Layout Layout => field ??= new(place, [.. Known.Select(known => known.Name)]);

    public IEnumerable<Field<TModel>> Known => this.Where(known => !without.Contains(known.Name));

    public void Add(IEnumerable<Field<TModel>> fields) => AddRange(fields);

    public void Describe(JsonNode schema) => WorkshopSchema.Describe(this, schema);

    public TModel Read(Section section, TModel model)
    {
        foreach (var field in this)
        {
            section.Model = model;
            model = field.Read(section, model);
        }

        return model;
    }

    public JsonObject Show(TModel model)
    {
        JsonObject json = [];
        foreach (var field in Known.Where(field => field.Show is not null).OrderBy(field => field.Follows is not null))
        {
            json.Insert(
                field.Follows is null ? json.Count : json.IndexOf(field.Follows) + 1,
                field.Name,
                field.HasValue(model) ? field.Show!(model) : null
            );
        }

        return json;
    }
}
